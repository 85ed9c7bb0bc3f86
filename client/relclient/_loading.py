"""Users' files as request messages. A BOM goes as bytes, for the server to read."""

import hashlib
import os
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from relapi.v1.board_pb2 import Bom
from relapi.v1.system_pb2 import Block, BoardLeaf, Group, Member, System
from relclient._errors import InputError
from relclient._files import valid_text

MAX_FILE_BYTES = 256 << 20
_STANDARD_INPUT = "-"
_NOT_OF_THE_FILE = ("conditions", "evaluation", "db")
_REFUSALS = ("UNAUTHENTICATED", "PERMISSION_DENIED")


def read_bytes(path: Path) -> bytes:
    """A file's content, or that of standard input for "-"."""
    try:
        if str(path) == _STANDARD_INPUT:
            content = sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
        elif path.is_dir():
            raise InputError(f"{path} is a folder: name a file, or use `relclient batch`")
        else:
            with path.open("rb") as file:
                size = os.fstat(file.fileno()).st_size
                content = b"" if size > MAX_FILE_BYTES else file.read((size or MAX_FILE_BYTES) + 1)
                if size > MAX_FILE_BYTES:
                    raise _too_large(path)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(content) > MAX_FILE_BYTES:
        raise _too_large(path)
    return content


def _too_large(path: Path) -> InputError:
    return InputError(f"{path} is larger than the limit of {MAX_FILE_BYTES >> 20} MB")


def _label(path: Path | str) -> str:
    return "stdin" if str(path) == _STANDARD_INPUT else valid_text(path)


def is_system_file(path: Path) -> bool:
    return path.name.lower().endswith((".toml", ".toml.txt"))  # Notepad adds the .txt


def load_bom(path: Path, reading: Bom | None = None) -> Bom:
    """`reading` may give a sheet, columns and an encoding."""
    bom = Bom(name=_label(path), content=read_bytes(path))
    if not bom.content:
        raise InputError(f"{bom.name}: the file is empty")
    if reading is not None:
        bom.MergeFrom(reading)
    return bom


def load_system(paths: Sequence[Path], reading: Bom | None = None) -> System:
    """One system file, or any number of BOMs in series."""
    if system_files := [path for path in paths if is_system_file(path)]:
        if len(paths) > 1:
            raise InputError(f"{system_files[0]}: give a system file alone, or join files with `relclient series`")
        return _load_system_file(paths[0], reading)
    counts = Counter(paths)
    stems = Counter(path.stem for path in counts)
    system = System()
    for path in counts:
        name = _label(path.stem if stems[path.stem] == 1 else path)
        system.blocks.append(Block(name=name, board=BoardLeaf(bom=load_bom(path, reading))))
    if len(paths) > 1:
        members = [Member(name=block.name, count=n) for block, n in zip(system.blocks, counts.values(), strict=True)]
        top = "system"
        while any(member.name == top for member in members):
            top = f"whole {top}"
        system.blocks.append(Block(name=top, series=Group(members=members)))
    return system


def _load_system_file(path: Path, reading: Bom | None) -> System:
    from relclient._system_file import read_system_file

    system = read_system_file(path)
    for bom in (block.board.bom for block in system.blocks if block.HasField("board")):
        if reading is not None:
            bom.sheet, bom.encoding = bom.sheet or reading.sheet, bom.encoding or reading.encoding
            bom.columns.update({**reading.columns, **bom.columns})
    return system


def input_hashes(paths: Sequence[Path], system: System) -> dict[str, str]:
    """The SHA-256 of each file that went into a system, by name."""
    contents: dict[str, bytes] = {}
    for block in system.blocks:
        if block.HasField("board"):
            contents[block.board.bom.name] = block.board.bom.content
        elif block.HasField("record"):
            contents[block.record.name] = block.record.content
    contents |= {_label(path): read_bytes(path) for path in paths if _label(path) not in contents}
    return {name: hashlib.sha256(content).hexdigest() for name, content in contents.items()}


@contextmanager
def naming_file(paths: Sequence[Path], field: str = "") -> Iterator[None]:
    """Put a system file's name before the server's errors about its blocks, since the server never saw the name.

    `field` is where the request holds the file, if it holds others too.
    """
    try:
        yield
    except InputError as error:
        is_about_it = error.field.startswith(field) and not error.field.startswith(_NOT_OF_THE_FILE)
        if len(paths) == 1 and is_system_file(paths[0]) and is_about_it and error.code not in _REFUSALS:
            raise InputError(f"{paths[0]}: {error}", error.field, code=error.code) from None
        raise
