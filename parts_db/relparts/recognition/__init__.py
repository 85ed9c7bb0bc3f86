"""From what a BOM line says to a handbook class. The knowledge is in rules/; docs/recognition.md describes it."""

from relparts.recognition.verdict import recognise

__all__ = ["recognise"]
