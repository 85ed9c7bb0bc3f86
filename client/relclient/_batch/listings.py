"""The files that describe a whole run: summary.csv, passed_over.csv and the index page."""

import codecs
import csv
import io
import sys
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from relclient._batch.folder import INDEX, PASSED_OVER, SUMMARY, OutputFolder
from relclient._batch.job import Job, Row
from relclient._batch.sources import Source
from relclient._files import write_atomically
from relclient._spreadsheet import csv_cell


def write_listings(folder: OutputFolder, job: Job, passed_over: Sequence[Source]) -> None:
    """The summary comes last, so a folder that has one is complete."""
    if passed_over:
        write_atomically(folder.claim(PASSED_OVER), _csv(("file", "reason"), passed_over))
    if job.report_suffix:
        from relclient._report import IndexEntry, write_index

        entries = (IndexEntry(*(getattr(row, name) for name in IndexEntry._fields)) for row in folder.rows())
        write_index(folder.claim(INDEX), entries, command=job.command)
    write_atomically(folder.claim(SUMMARY), _csv(Row._fields, folder.rows()))


def _csv(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[bytes]:
    if sys.platform == "win32":
        yield codecs.BOM_UTF8  # or Excel takes it for the local code page
    for row in chain([headers], rows):
        line = io.StringIO()
        csv.writer(line, lineterminator="\r\n" if sys.platform == "win32" else "\n").writerow(map(csv_cell, row))
        yield line.getvalue().encode(errors="replace")
