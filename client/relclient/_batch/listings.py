"""The files that describe a whole run: summary.csv, passed_over.csv and the index page."""

from collections.abc import Sequence

from relclient._batch.folder import INDEX, PASSED_OVER, SUMMARY, OutputFolder
from relclient._batch.job import Job, Row
from relclient._batch.sources import Source
from relclient._files import write_atomically
from relclient._spreadsheet import csv_chunks


def write_listings(folder: OutputFolder, job: Job, passed_over: Sequence[Source]) -> None:
    """The summary comes last, so a folder that has one is complete."""
    if passed_over:
        write_atomically(folder.claim(PASSED_OVER), csv_chunks(("file", "reason"), passed_over))
    if job.report_suffix:
        from relclient._report import IndexEntry, write_index

        entries = (IndexEntry(*(getattr(row, name) for name in IndexEntry._fields)) for row in folder.rows())
        write_index(folder.claim(INDEX), entries, command=job.command)
    write_atomically(folder.claim(SUMMARY), csv_chunks(Row._fields, folder.rows()))
