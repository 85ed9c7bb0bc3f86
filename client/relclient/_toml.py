"""Reads a TOML file as people save it, Windows Notepad included."""

import codecs
import locale
import os
import re
import sys
import tomllib
from pathlib import Path
from typing import Any

from relclient._errors import InputError
from relclient._loading import read_bytes

MAX_BYTES = 8 * 2**20

BACKSLASH_HINT = "in a path, write / for each backslash, or put the path in 'single quotes'"

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# For a line that does not parse: the first pattern that it matches names the likely cause.
_HINTS = (
    (r"[“”„‘’«»]", 'it has curly quotes: write straight ones, as in "text"'),
    (r'"[^"]*\\', BACKSLASH_HINT),
    ("[\u00a0\u202f\u200b\ufeff]", "it has a no-break or invisible space: type the line's spaces again"),
    (r"=\s*\d+,\d", "write numbers with a decimal point and no thousands separator"),
    (r"=\s*[\d.]+\s*(min|h|d|y)", 'put a duration in quotes, as in "90 min"'),
    (r"=\s*(True|TRUE|False|FALSE)\b", "write true and false in lower case"),
    (r"\{[^}]*$", "a table in { } must end on the line on which it starts"),
)
# The parser's time grows with the square of the number of parts in a dotted key.
_LONG_DOTTED_KEY = r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){32}"""


def read_text(path: str | os.PathLike[str]) -> str:
    """A small text file in any encoding that Notepad offers, with "\\n" for its line ends."""
    content = read_bytes(Path(path))
    if len(content) > MAX_BYTES:
        raise InputError(f"{path} is larger than the limit of {MAX_BYTES >> 20} MB for this kind of file")
    return _decode(path, content).replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def read_toml(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The file's top table, or an InputError that names the file and the line."""
    text = read_text(path)
    if re.search(_LONG_DOTTED_KEY, text):
        raise InputError(f"{path}: a dotted key has more than 32 parts")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain(path, text, str(error))) from None
    except RecursionError:
        raise InputError(f"{path}: lists or tables are nested too deeply") from None
    except ValueError:
        raise InputError(f"{path}: a number has too many digits") from None


def _decode(path: str | os.PathLike[str], content: bytes) -> str:
    marked = [encoding for mark, encoding in _MARKS if content.startswith(mark)]
    if not marked and b"\0" in content[:2]:
        marked = ["utf-16-be" if content[0] == 0 else "utf-16-le"]
    notepads_ansi = locale.getencoding() if sys.platform == "win32" else "cp1252"
    line = 1
    for encoding in marked[:1] or ["utf-8", notepads_ansi]:
        try:
            return content.decode(encoding)
        except UnicodeDecodeError as error:
            line = content.count(b"\n", 0, error.start) + 1
    raise InputError(f"{path}, line {line}: the text is in an unknown encoding: save the file as UTF-8")


def _explain(path: str | os.PathLike[str], text: str, message: str) -> str:
    lines = text.rstrip().split("\n")
    cause, _, place = message.rpartition(" (at ")
    found = re.match(r"line (\d+)", place)
    number = min(int(found[1]), len(lines)) if found else len(lines)
    line = lines[number - 1].strip(" \t")[:2000]
    hint = next((hint for pattern, hint in _HINTS if re.search(pattern, line)), "")
    if cause.startswith(("Cannot overwrite", "Cannot declare", "Duplicate")):
        hint = "a name or a key is given twice"
    shown = "".join(letter if letter.isprintable() else " " for letter in line[:120])
    return f"{path}, line {number}: not valid TOML ({cause or message}) in `{shown}`" + (f"; {hint}" if hint else "")
