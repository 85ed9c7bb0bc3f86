"""Reports to hand over: a self-contained web page, a workbook, and the index of a batch."""

from relclient._report.chart_calls import ChartData, chart_data
from relclient._report.writing import IndexEntry, render_report, report, write_index, write_report

__all__ = ["ChartData", "IndexEntry", "chart_data", "render_report", "report", "write_index", "write_report"]
