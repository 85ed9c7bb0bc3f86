"""Bytes to text, in the encoding that the file marks or that its bytes suggest."""

import codecs
import re
from contextlib import suppress
from typing import NamedTuple

from relserver.errors import InputError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
_SAMPLE_BYTES = 65_536

# Nearly any bytes decode in these code pages, so each is judged by how many make its everyday characters.
_EVERYDAY_BYTES = (
    ("GBK", rb"(?:[\xa1-\xa3\xa6\xb0-\xd7][\xa1-\xfe])+|[\x81-\xfe].()"),
    ("Shift_JIS", rb"(?:[\x81-\x83][\x40-\xfc])+|(?:[\x88-\x98][\x40-\xfc]){2,}|[\x81-\x9f\xe0-\xfc].()"),
    ("Windows-1251", rb"[\xa8\xb8\xc0-\xff]{3,}"),
)
_EVERYDAY_SHARE = 0.7


class Text(NamedTuple):
    """A decoded file."""

    text: str
    encoding: str
    guessed: bool = False


def decode(file: str, content: bytes, encoding: str = "") -> Text:
    """The file's text. `encoding` overrides the detection."""
    marked = encoding or _marked_encoding(content)
    if marked:
        try:
            return Text(content.decode(marked).removeprefix("\ufeff"), marked)
        except UnicodeError as error:
            raise InputError(f"{file}: the file is not {marked} text: {error}", "encoding") from None
        except (LookupError, ValueError):
            raise InputError(f'unknown encoding "{encoding}": try utf-8, cp1252 or gbk', "encoding") from None
    content = content.removeprefix(codecs.BOM_UTF8)
    with suppress(UnicodeDecodeError):
        return Text(content.decode(), "UTF-8")
    return _guess(content)


def _marked_encoding(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 6 + 4 * min(even, odd):
        return "UTF-16LE" if odd > even else "UTF-16BE"
    declared = re.match(rb"""<\?xml[^>]*encoding=["'](?!utf)([-\w]+)""", head, re.IGNORECASE)
    with suppress(LookupError):
        return codecs.lookup(declared[1].decode()).name if declared else ""
    return ""


def _guess(content: bytes) -> Text:
    first = re.search(rb"[\x80-\xff]", content)
    sample = content[first.start() if first else 0 :][:_SAMPLE_BYTES]
    high_bytes = _count_high(sample)
    in_utf8 = _count_high(sample.decode(errors="ignore").encode())
    for encoding, everyday in _EVERYDAY_BYTES if in_utf8 < _EVERYDAY_SHARE * high_bytes else ():
        runs = b"".join(run[0] for run in re.finditer(everyday, sample, re.DOTALL) if not run.lastindex)
        if _count_high(runs) >= _EVERYDAY_SHARE * high_bytes:
            with suppress(UnicodeDecodeError):
                return Text(content.decode("cp932" if encoding == "Shift_JIS" else encoding), encoding, guessed=True)
    western = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}
    # A pair such as ß° is also valid UTF-8, so UTF-8 is believed only where it gives Latin, Greek or symbols.
    if re.search("[\xa0-\u04ff\u2000-\u2bff\u4e00-\u9fff]", sample.decode(errors="ignore")):
        return Text(content.decode(errors="surrogateescape").translate(western), "UTF-8 and Windows-1252", guessed=True)
    return Text(content.decode("cp1252", "replace"), "Windows-1252", guessed=True)


def _count_high(content: bytes) -> int:
    return len(content.translate(None, bytes(range(0x80))))
