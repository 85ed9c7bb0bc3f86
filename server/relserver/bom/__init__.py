"""Reads a bill of materials as its design tool wrote it: rows, then sections of lines, then boards."""

from relserver.bom.reader import read_bom

__all__ = ["read_bom"]
