"""Field records: from a log of period totals or trouble reports to observed MTBF, MTTR and availability."""

from relserver.field.leaf import observe_leaf

__all__ = ["observe_leaf"]
