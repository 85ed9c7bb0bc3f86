"""Board prediction: BOM lines to classed parts, rated lines and a board's rate."""
