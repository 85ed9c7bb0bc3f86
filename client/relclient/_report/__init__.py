"""Reports to hand over: a self-contained web page, a workbook, and the index of a batch."""

from relclient._report.writing import IndexEntry, render_report, write_index

__all__ = ["IndexEntry", "render_report", "write_index"]
