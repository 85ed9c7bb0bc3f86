"""System mathematics: from a block diagram to its figures."""

from relserver.system.evaluation import evaluate

__all__ = ["evaluate"]
