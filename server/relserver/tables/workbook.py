"""Workbooks (xlsx, xlsb, xls, ods), read by calamine in a process of its own."""

import io
import json
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import chain
from pathlib import Path

from relserver.cancellation import checkpoint
from relserver.errors import InputError, LimitError
from relserver.tables.cells import in_batches, make_sheet, tidy
from relserver.tables.limits import MAX_UNPACKED_BYTES, check_limit
from relserver.tables.model import Sheet, Tables, shorten

_KINDS = {"xl/workbook.xml": "xlsx", "xl/workbook.bin": "xlsb", "content.xml": "ods"}
_MAX_PACKING_RATIO = 100
_ALWAYS_UNPACKED_BYTES = 64 * 2**20
_BASE_MEMORY_BYTES = 256 * 2**20
_MEMORY_PER_BYTE = 12


def read_workbook(file: str, content: bytes) -> Tables:
    """Every worksheet."""
    kind, size = _inspect_zip(file, content) if content.startswith(b"PK") else ("xls", len(content))
    output = _run_calamine(file, content, _BASE_MEMORY_BYTES + _MEMORY_PER_BYTE * size)
    return Tables(tuple(_sheets(file, output.splitlines())), kind)


def _unreadable(file: str, why: str) -> InputError:
    return InputError(f"{file}: cannot be read as a workbook ({shorten(why, 100)}): save it again as xlsx", "content")


def _inspect_zip(file: str, content: bytes) -> tuple[str, int]:
    """The kind of workbook and its unpacked size. An archive that understates its size meets the cap on memory."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OverflowError) as error:
        raise _unreadable(file, str(error)) from None
    size = sum(member.file_size for member in members)
    limit = min(MAX_UNPACKED_BYTES, max(_ALWAYS_UNPACKED_BYTES, _MAX_PACKING_RATIO * len(content)))
    check_limit(file, size, limit, "bytes unpacked")
    for member in members:
        if kind := _KINDS.get(member.filename.replace("\\", "/").lower()):
            return kind, size
    raise InputError(f"{file}: a zip archive that is no workbook: unpack it and give the table inside", "content")


def _run_calamine(file: str, content: bytes, memory_bytes: int) -> bytes:
    command = [sys.executable, "-P", str(Path(__file__).with_name("workbook_process.py")), str(memory_bytes)]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe) as process:
        try:
            output, errors = _communicate(process, content)
        finally:
            process.kill()
    if b"memory allocation" in errors or b"MemoryError" in errors or b'{"error": "Cell limit' in output[-200:]:
        raise LimitError(
            f"{file}: the workbook needs more than the limit of {memory_bytes >> 20:,} MB of memory for its size: "
            "delete any cells far outside the table, or save it as CSV",
            "content",
        )
    if process.returncode:
        raise _unreadable(file, "it is damaged")
    return output


def _communicate(process: subprocess.Popen[bytes], content: bytes) -> tuple[bytes, bytes]:
    pool = ThreadPoolExecutor(1)
    answer = pool.submit(process.communicate, content)
    pool.shutdown(wait=False)
    while not wait([answer], timeout=0.05).done:
        checkpoint()
    return answer.result()


def _sheets(file: str, lines: list[bytes]) -> Iterator[Sheet]:
    heads = [index for index, line in enumerate(lines) if line.startswith(b"{")]
    for start, end in zip(heads, [*heads[1:], len(lines)], strict=False):
        head = json.loads(lines[start])
        if "error" in head:
            raise _unreadable(file, head["error"])
        records = chain.from_iterable(map(json.loads, lines[start + 1 : end]))
        yield make_sheet(file, tidy(head["name"]), in_batches(records), hidden=head["hidden"])
