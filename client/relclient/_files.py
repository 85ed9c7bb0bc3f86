"""Naming files, and writing one so that it is either whole or as it was."""

import os
import secrets
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from relclient._errors import InputError


def valid_text(text: Path | str) -> str:
    """As valid Unicode, which a file's name need not be."""
    return str(text).encode(errors="replace").decode()


def write_atomically(path: Path, chunks: Iterable[bytes]) -> None:
    """Write beside `path`, then take its place. A path that cannot be written is an InputError."""
    target = Path(os.path.realpath(path))
    partial = target.parent / f".{secrets.token_hex(6)}.partial"
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"{path} cannot be written: it is {'a folder' if target.is_dir() else 'not a plain file'}")
        with partial.open("xb") as file:
            file.writelines(chunks)
        partial.replace(target)
    except FileNotFoundError:
        raise InputError(f"{path} cannot be written: there is no folder {path.parent}") from None
    except OSError as error:
        is_held = isinstance(error, PermissionError) and error.filename2 is not None  # it was the renaming that failed
        hint = ". Is it open in another program?" if is_held else ""
        raise InputError(f"{path} cannot be written: {error.strerror}{hint}") from None
    finally:
        with suppress(OSError):
            partial.unlink()
