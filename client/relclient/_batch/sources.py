"""Finds a batch's files in folders, patterns and manifests, and accounts for every file that it leaves out."""

import glob
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from relclient._batch.folder import is_batch_output, own_paths
from relclient._errors import InputError
from relclient._loading import is_system_file
from relclient._toml import read_text, read_toml

_BOM_SUFFIXES = (".csv", ".tsv", ".txt", ".bom", ".xml", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_DOCUMENT_STEMS = ("readme", "license", "licence", "changelog")


class Source(NamedTuple):
    file: str
    """The path as the user would write it, with / between its parts."""
    problem: str = ""
    """Why it cannot be read, where the search already knows."""


@dataclass
class Search:
    """Gathers the files in a stable order: places as they are added, and the files of each by name."""

    out: Path
    sources: list[Source] = field(default_factory=list)
    passed_over: list[Source] = field(default_factory=list)
    _seen: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._out = _real(self.out)
        self._own = [_real(path) for path in own_paths(self.out)]

    def add_manifest(self, manifest: Path) -> None:
        """A place on each line, relative to the manifest. One that is missing fails alone."""
        text = read_text(manifest)
        if "\0" in text:
            raise InputError(f"{manifest} is not text: a manifest has a path on each line")
        lines = (line.strip().strip('"') for line in text.splitlines())
        self._seen[_real(manifest)] = "the manifest"
        for line in lines:
            if line and not line.startswith("#"):
                place = line if os.path.lexists(manifest.parent / line) else line.replace("\\", "/")
                if not self.add(place, manifest.parent):
                    file = (manifest.parent / place).as_posix()
                    self.sources.append(Source(file, f"{file}: no such file, though {manifest} names it"))

    def add(self, place: str, base: Path = Path()) -> bool:
        """Add a file, a folder or a pattern. False if there is no such thing."""
        path = base / place
        if os.path.lexists(path):
            if _real(path) == self._out:
                raise InputError(f"{path} is the output folder, which is never read: choose another for --out")
            self._add(path, is_named=True, may_be_in_out=True)
            return True
        # Path.glob takes no absolute pattern.
        matches = sorted(glob.glob(place, root_dir=base, recursive=True))  # noqa: PTH207
        root = base.joinpath(*takewhile(lambda part: glob.escape(part) == part, Path(place).parts))
        starts_in_out = _is_within(_real(root), self._out) and _real(root) != self._out
        for match in matches:
            self._add(base / match, is_named=False, may_be_in_out=starts_in_out)
        return bool(matches)

    def _add(self, path: Path, *, is_named: bool, may_be_in_out: bool) -> None:
        real, file = _real(path), path.as_posix()
        if any(_is_within(real, own) for own in self._own) or (_is_within(real, self._out) and not may_be_in_out):
            self._pass_over(file, "in the output folder")
        elif real in self._seen:
            if self._seen[real] != file:
                self._pass_over(file, f"the same as {self._seen[real]}")
        elif not is_named and (reason := _reason_to_pass_over(path)):
            self._pass_over(file, reason)
        else:
            self._seen[real] = file
            if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises where access is denied)
                self._add_folder(path, may_be_in_out=_is_within(real, self._out))
            else:
                self.sources.append(Source(file))

    def _add_folder(self, folder: Path, *, may_be_in_out: bool) -> None:
        try:
            names = sorted(child.name for child in folder.iterdir())
        except OSError as error:
            self.sources.append(Source(folder.as_posix(), f"{folder}: cannot be read: {error.strerror}"))
            return
        for name in names:
            self._add(folder / name, is_named=False, may_be_in_out=may_be_in_out)

    def _pass_over(self, file: str, reason: str) -> None:
        self.passed_over.append(Source(file, reason))


def find_sources(places: Sequence[str], manifests: Sequence[Path], out: Path) -> Search:
    search = Search(out)
    for manifest in manifests:
        search.add_manifest(manifest)
    for place in places:
        if not place or not search.add(place):
            raise InputError(f'"{place}": no such file or folder, and no file matches it as a pattern')
    if not search.sources:
        examples = "".join(f"; {file} is {reason}" for file, reason in search.passed_over[:3])
        raise InputError(f"no BOM found in {', '.join(map(str, [*manifests, *places]))}{examples}")
    return search


def _reason_to_pass_over(path: Path) -> str:
    """For what a search turned up. A file that the user names is always tried."""
    if path.name.startswith((".", "~$")) and path.name != "..":
        return "hidden, or an editor's lock file"
    try:
        if is_batch_output(path):
            return "another batch's output"
        if path.is_dir():
            return ""
        if path.exists() and not path.is_file():
            return "not a regular file"
        if is_system_file(path):
            return "" if "blocks" in read_toml(path) else "a TOML file without [blocks]"
    except (OSError, InputError):
        return ""  # so that it is tried, and fails with its cause
    if path.suffix.lower() == ".txt" and path.stem.lower() in _DOCUMENT_STEMS:
        return "a document"
    return "" if path.suffix.lower() in _BOM_SUFFIXES else "not of a BOM's file type"


def _real(path: Path) -> str:
    return os.path.normcase(os.path.realpath(path))


def _is_within(real: str, folder: str) -> bool:
    return real == folder or real.startswith(folder.rstrip(os.sep) + os.sep)
