"""Responses as JSON: proto field names, doubles in full, lists always present and map keys in order."""

import base64
import json
from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from typing import Any

from google.protobuf.message import Message

from relapi.v1.board_pb2 import Board, Line

_OWN_FIELDS = {field.name for field in Line.DESCRIPTOR.fields if field.number < Line.STATUS_FIELD_NUMBER}
"""Of a Line. The rest describe its part."""
_encode = json.JSONEncoder(allow_nan=False, check_circular=False).encode
_Convert = Callable[[Any], Any]


def _converter(field: Any) -> _Convert | None:
    """What makes a field's value plain, or None if it is so already."""
    if field.message_type and field.message_type.GetOptions().map_entry:
        item = _converter(field.message_type.fields_by_name["value"])
        return lambda pairs: {key: item(pairs[key]) if item else pairs[key] for key in sorted(pairs)}
    single: _Convert | None = None
    if field.message_type:
        single = _plain
    elif field.enum_type:
        single = {value.number: value.name for value in field.enum_type.values}.get
    if field.is_repeated:
        return (lambda values: [single(value) for value in values]) if single else list
    return single


@cache
def _fields(descriptor: Any) -> list[tuple[str, bool, _Convert | None]]:
    return [(field.name, field.has_presence, _converter(field)) for field in descriptor.fields]


def _plain(message: Any) -> dict[str, Any]:
    plain = {}
    for name, may_be_absent, convert in _fields(message.DESCRIPTOR):
        if not may_be_absent or message.HasField(name):
            value = getattr(message, name)
            plain[name] = convert(value) if convert else value
    return plain


@lru_cache(maxsize=8192)
def _part_text(part: bytes) -> str:
    """Cached, since the BOMs of a batch share most of their parts."""
    return _encode({name: value for name, value in _plain(Line.FromString(part)).items() if name not in _OWN_FIELDS})[
        1:
    ]


def _line_texts(board: Board) -> Iterator[str]:
    """Each line whole. For a compact board, the text of each part is made once."""
    parts = [_part_text(part.SerializeToString(deterministic=True)) for part in board.parts]
    for line in board.lines:
        if not parts:
            yield _encode(_plain(line))
            continue
        own: dict[str, object] = {
            "row": line.row,
            "designators": line.designators[:],
            "not_fitted_designators": line.not_fitted_designators[:],
            "quantity": line.quantity,
        }
        if line.HasField("failure_rate_fpmh"):
            own["failure_rate_fpmh"] = line.failure_rate_fpmh
        own["sheet"], own["notes"] = line.sheet, line.notes[:]
        yield f"{_encode(own)[:-1]}, {parts[line.part_index]}"


def _array(items: Iterator[Iterator[str] | str], indent: str) -> Iterator[str]:
    separator = "["
    for item in items:
        if isinstance(item, str):
            yield f"{separator}\n{indent}  {item}"
        else:
            yield f"{separator}\n{indent}  "
            yield from item
        separator = ","
    yield "[]" if separator == "[" else f"\n{indent}]"


def _object(message: Any, indent: str) -> Iterator[str]:
    inner = indent + "  "
    yield "{"
    separator = ""
    for name, may_be_absent, convert in _fields(message.DESCRIPTOR):
        if may_be_absent and not message.HasField(name):
            continue
        value = getattr(message, name)
        yield f'{separator}\n{inner}"{name}": '
        separator = ","
        if isinstance(message, Board) and name in ("lines", "parts"):
            yield from _array(_line_texts(message) if name == "lines" else iter(()), inner)
        elif isinstance(message, Board) and convert:
            plain = convert(value)
            yield from _array(map(_encode, plain), inner) if isinstance(plain, list) else [_encode(plain)]
        elif name == "boards" and len(value) and isinstance(value[0], Board):
            yield from _array((_object(board, inner + "  ") for board in value), inner)
        else:
            plain = convert(value) if convert else value
            yield json.dumps(plain, indent=2, allow_nan=False, default=_base64).replace("\n", "\n" + inner)
    yield f"\n{indent}}}"


def _base64(content: bytes) -> str:
    return base64.b64encode(content).decode()


def json_chunks(message: Message) -> Iterator[str]:
    """The message in pieces of ASCII. Compact boards are written out flat, with one BOM line to a line of text."""
    yield from _object(message, "")
    yield "\n"
