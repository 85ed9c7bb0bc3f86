"""Lays a block tree out as reliability block diagrams that each fit a printed page.

A group is drawn inside its parent while there is room. Otherwise it stands there as one box and gets a diagram of its
own, and a group of very many members is spread over several.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from relapi.v1.system_pb2 import BlockResult

MAX_WIDTH = 880
_BOX_WIDTH, _BOX_HEIGHT = 168, 62
_MAX_HEIGHT = 900
_MAX_INNER_HEIGHT = 420
_MAX_INNER_LEVELS = 3
_MEMBERS_PER_DIAGRAM = 32
_LIKE_BRANCHES = 4
"""More like members than this are drawn once, as a stack."""
_GAP, _LEAD, _PAD, _TITLE, _VOTER = 16, 14, 10, 45, 50
_MIN_FRAME_WIDTH = 272

Point = tuple[float, float]


class Node(NamedTuple):
    """A box, the frame of a group, or the voter of a redundant one."""

    form: str
    block: BlockResult
    width: float
    height: float
    units: int = 1
    x: float = 0
    y: float = 0


@dataclass(slots=True)
class Shape:
    """A drawing that is entered on its left edge and left on its right edge, both at the height `port`."""

    width: float
    height: float
    port: float
    nodes: list[Node] = field(default_factory=list)
    wires: list[list[Point]] = field(default_factory=list)

    def place(self, inner: "Shape", x: float, y: float) -> None:
        self.nodes += [node._replace(x=node.x + x, y=node.y + y) for node in inner.nodes]
        self.wires += [[(px + x, py + y) for px, py in wire] for wire in inner.wires]


class Diagram(NamedTuple):
    """One picture: the members of `block` from `first` to `last`, counted from 1."""

    block: BlockResult
    shape: Shape
    first: int
    last: int


def diagrams(top: BlockResult) -> list[Diagram]:
    """The pictures of a system, the top block's first. Each group is opened in at least one."""
    if not top.members:
        return [Diagram(top, _series([_box(top, 1, 2 * _BOX_WIDTH)], MAX_WIDTH), 0, 0)]
    found: list[Diagram] = []
    waiting, seen = deque([top]), {top.name}
    while waiting:
        block = waiting.popleft()
        for start in range(0, len(block.members), _MEMBERS_PER_DIAGRAM):
            members = block.members[start : start + _MEMBERS_PER_DIAGRAM]
            for levels in range(_MAX_INNER_LEVELS, -1, -1):
                shape = _group(block, members, 1, MAX_WIDTH, levels)
                if shape.width <= MAX_WIDTH and shape.height <= _MAX_HEIGHT:
                    break
            found.append(Diagram(block, shape, start + 1, start + len(members)))
            for node in shape.nodes:
                if node.form == "box" and node.block.members and node.block.name not in seen:
                    seen.add(node.block.name)
                    waiting.append(node.block)
    return found


def _box(block: BlockResult, count: int, width: float = _BOX_WIDTH) -> Shape:
    return Shape(width, _BOX_HEIGHT, _BOX_HEIGHT / 2, [Node("box", block, width, _BOX_HEIGHT, count)])


def _member(block: BlockResult, count: int, room: float, levels: int) -> Shape:
    if levels and 0 < len(block.members) <= _MEMBERS_PER_DIAGRAM:
        shape = _group(block, block.members, count, room, levels - 1)
        if shape.width <= room and shape.height <= _MAX_INNER_HEIGHT:
            return shape
    return _box(block, count)


def _group(block: BlockResult, members: Sequence[BlockResult], count: int, room: float, levels: int) -> Shape:
    """The members, wired up inside a titled frame."""
    room -= 2 * _PAD
    if block.kind == "series":
        inner = _series([_member(m, m.count or 1, room - 3 * _LEAD, levels) for m in members], room)
    else:
        voter = 0 if block.kind == "parallel" else _VOTER
        branches = []
        spell_out = sum(m.count for m in members) <= max(_LIKE_BRANCHES, len(members))
        for member in members:
            units = member.count or 1
            branch = _member(member, 1 if spell_out else units, room - voter - 4 * _LEAD, levels)
            branches += [branch] * (units if spell_out else 1)
        inner = _parallel(branches, room - voter)
        if voter:
            inner.nodes.append(Node("voter", block, voter, 26, x=inner.width, y=inner.port - 13))
            inner.width += voter
    width = max(inner.width + 2 * _PAD, _MIN_FRAME_WIDTH)
    shape = Shape(width, inner.height + _TITLE + _PAD, inner.port + _TITLE)
    left = (width - inner.width) / 2
    shape.nodes.append(Node("frame", block, width, shape.height, count))
    shape.wires += [[(0, shape.port), (left, shape.port)], [(width - left, shape.port), (width, shape.port)]]
    shape.place(inner, left, _TITLE)
    return shape


def _series(members: Sequence[Shape], room: float) -> Shape:
    """One after another, going on in a new row where the room ends."""
    rows: list[list[Shape]] = [[]]
    for member in members:
        if rows[-1] and _row_width([*rows[-1], member]) + 3 * _LEAD > room:
            rows.append([])
        rows[-1].append(member)
    width = max(map(_row_width, rows)) + 2 * _LEAD
    shape = Shape(width, 0, max(member.port for member in rows[0]))
    wire: list[Point] = [(0, shape.port)]
    top = 0.0
    for row in rows:
        line = top + max(member.port for member in row)
        if top:
            turn = wire[-1][0] + _LEAD / 2
            wire += [(turn, wire[-1][1]), (turn, top - _GAP), (_LEAD / 2, top - _GAP), (_LEAD / 2, line)]
        x: float = _LEAD
        for member in row:
            shape.wires.append([*wire, (x, line)])
            shape.place(member, x, line - member.port)
            wire = [(x + member.width, line)]
            x += member.width + _GAP
        shape.height = line + max(member.height - member.port for member in row)
        top = shape.height + 2 * _GAP
    if len(rows) > 1:
        shape.width += _LEAD
        wire += [(width + _LEAD / 2, wire[-1][1]), (width + _LEAD / 2, shape.port)]
    shape.wires.append([*wire, (shape.width, shape.port)])
    return shape


def _row_width(row: Sequence[Shape]) -> float:
    return sum(member.width for member in row) + _GAP * (len(row) - 1)


def _parallel(branches: Sequence[Shape], room: float) -> Shape:
    """Side by side between two buses. Many branches go in columns, fed from above and gathered below."""
    column_width = max(branch.width for branch in branches) + 2 * _LEAD
    columns = min(int((room - _LEAD) // (column_width + _LEAD)), -(-len(branches) // 5))
    if columns < 2:
        column, ports = _column(branches, column_width)
        shape = Shape(column_width + 2 * _LEAD, column.height, (ports[0] + ports[-1]) / 2)
        shape.place(column, _LEAD, 0)
        for edge, bus in ((0, _LEAD), (shape.width, shape.width - _LEAD)):
            shape.wires += [[(edge, shape.port), (bus, shape.port)], [(bus, ports[0]), (bus, ports[-1])]]
        return shape
    rows = -(-len(branches) // columns)
    stacks = [_column(branches[start : start + rows], column_width) for start in range(0, len(branches), rows)]
    height = max(column.height for column, _ in stacks) + 2 * _GAP
    shape = Shape(len(stacks) * (column_width + _LEAD) + _LEAD, height, _GAP + stacks[0][1][0])
    for number, (column, ports) in enumerate(stacks):
        left = _LEAD + number * (column_width + _LEAD)
        right = left + column_width
        shape.place(column, left, _GAP)
        shape.wires.append([(_LEAD, 0), (left, 0), (left, _GAP + ports[-1])])
        shape.wires.append([(right, _GAP + ports[0]), (right, height), (shape.width - _LEAD, height)])
    last = shape.width - _LEAD
    shape.wires.append([(0, shape.port), (_LEAD, shape.port)])
    shape.wires.append([(shape.width, shape.port), (last, shape.port), (last, height)])
    return shape


def _column(branches: Sequence[Shape], width: float) -> tuple[Shape, list[float]]:
    """Branches one below another, each wired to both edges, and the heights of those wires."""
    shape, ports, top = Shape(width, 0, 0), [], 0.0
    for branch in branches:
        left, line = (width - branch.width) / 2, top + branch.port
        shape.place(branch, left, top)
        shape.wires += [[(0, line), (left, line)], [(width - left, line), (width, line)]]
        ports.append(line)
        shape.height = top + branch.height
        top = shape.height + _PAD
    return shape, ports
