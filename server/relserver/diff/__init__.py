"""What changed between two revisions: line by line in a board, and block by block in a system."""
