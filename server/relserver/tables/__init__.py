"""A file's bytes as sheets of numbered text rows, whatever program saved it."""

from relserver.tables.files import read_tables
from relserver.tables.model import Row, Sheet, Tables
from relserver.tables.numbers import decimal_mark, is_ambiguous, parse_number

__all__ = ["Row", "Sheet", "Tables", "decimal_mark", "is_ambiguous", "parse_number", "read_tables"]
