"""The parts library as sheets: checking entries, importing, exporting, and reviewing a BOM's guesses."""
