"""System mathematics: from a block diagram to its figures."""
