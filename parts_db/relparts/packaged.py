"""The handbook's tables as the package ships them, in data/."""

import csv
import hashlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from relparts.handbook_rows import Figure, GenericRate, HandbookRows, PartClass

_DATA = Path(__file__).parent / "data"

_STANDING_BY_ORIGIN = {"H": "handbook text", "t": "transcribed", "m": "recomputed", "x": "corrected", "?": "disputed"}


def _table_files() -> list[Path]:
    return sorted((_DATA / "tables").glob("*.toml"), key=lambda path: path.name)


@cache
def packaged_version() -> str:
    """A short hash of the data files, the same whatever line endings a checkout gave them."""
    digest = hashlib.sha256()
    for path in (_DATA / "classes.csv", _DATA / "generic_rates.csv", _DATA / "environments.csv", *_table_files()):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]


def _rows(name: str) -> list[list[str]]:
    with (_DATA / name).open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def _generic_rates() -> Iterator[GenericRate]:
    header, *rows = _rows("generic_rates.csv")
    for class_id, *cells, origins in rows:
        for environment, cell, origin in zip(header[1:-1], cells, origins, strict=True):
            if cell:
                yield GenericRate(class_id, environment, float(cell), _STANDING_BY_ORIGIN[origin])


def _environment_figures() -> Iterator[Figure]:
    header, *rows = _rows("environments.csv")
    for table, section, *cells, standing, sources in rows:
        for environment, cell in zip(header[2:-2], cells, strict=True):
            if cell:
                yield Figure("217F", table, environment, float(cell), section, standing, sources)


def _table_figures(path: Path) -> Iterator[Figure]:
    import tomllib  # a process that only asks for the version never needs it

    for name, table in tomllib.loads(path.read_text(encoding="utf-8")).items():
        section = table.get("section", name.split()[0])
        edition = "217E" if name.startswith("217E") else "217F"
        exceptions = {key: other for other in table.get("others", ()) for key in other["keys"]}
        for key, value in table["values"].items():
            credit = exceptions.get(key, table)
            yield Figure(edition, name, key, float(value), section, credit["standing"], credit["sources"])


def read_packaged() -> HandbookRows:
    """Every class, generic rate and figure in the data files."""
    return HandbookRows(
        packaged_version(),
        tuple(PartClass(*row) for row in _rows("classes.csv")[1:]),
        tuple(_generic_rates()),
        (*_environment_figures(), *(figure for path in _table_files() for figure in _table_figures(path))),
    )
