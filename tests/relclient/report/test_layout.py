"""The drawing is read back as a circuit, and must work exactly when the block tree says so."""

import random
from collections import defaultdict
from itertools import combinations, count, pairwise

import pytest

from relapi.v1.system_pb2 import BlockResult
from relclient._report.figures import walk
from relclient._report.layout import MAX_WIDTH, diagrams


def random_tree(rng, names, depth, kinds=("series", "parallel")):
    name = f"b{next(names)}"
    if depth == 0 or (name != "b0" and rng.random() < 0.45):
        return BlockResult(name=name, kind="rate", count=1)
    size = rng.choice([1, 2, 2, 3, 3, 7, 13] if depth < 3 else [2, 3, 5])
    members = [random_tree(rng, names, depth - 1, kinds) for _ in range(size)]
    return BlockResult(name=name, kind=rng.choice(kinds), count=1, k=1, members=members)


def works(block, boxes):
    if block.name in boxes:
        return boxes[block.name]
    return (all if block.kind == "series" else any)(works(member, boxes) for member in block.members)


def wire_links(shape):
    segments = [pair for wire in shape.wires for pair in pairwise(wire)]
    points = {point for segment in segments for point in segment}
    links = defaultdict(set)
    for (x1, y1), (x2, y2) in segments:
        assert x1 == x2 or y1 == y2
        on = {(x, y) for x, y in points if min(x1, x2) <= x <= max(x1, x2) and min(y1, y2) <= y <= max(y1, y2)}
        for point in on:
            links[point] |= on
    return links


def conducts(shape, links, boxes):
    across = {
        (node.x, node.y + node.height / 2): {(node.x + node.width, node.y + node.height / 2)}
        for node in shape.nodes
        if node.form == "box" and boxes[node.block.name]
    }
    reached = new = {(0, shape.port)}
    while new := {far for point in new for far in links[point] | across.get(point, set())} - reached:
        reached |= new
    return (shape.width, shape.port) in reached


@pytest.mark.parametrize("seed", range(25))
def test_a_path_runs_through_the_drawing_exactly_when_the_block_works(seed):
    rng = random.Random(seed)
    for block, shape, _, _ in diagrams(random_tree(rng, count(), 3)):
        links = wire_links(shape)
        for chance in (0, 0.1, 0.3, 0.5, 0.7, 0.9, 0.95, 1):
            boxes = {node.block.name: rng.random() < chance for node in shape.nodes if node.form == "box"}
            assert conducts(shape, links, boxes) == works(block, boxes)


@pytest.mark.parametrize("seed", range(15))
def test_every_block_is_drawn_within_the_page_and_clear_of_the_others(seed):
    top = random_tree(random.Random(seed), count(), 4, ("series", "parallel", "k_of_n", "standby"))
    drawn = diagrams(top)
    assert {node.block.name for d in drawn for node in d.shape.nodes} == {place.block.name for place in walk(top)}
    for _, shape, _, _ in drawn:
        assert shape.width <= MAX_WIDTH
        solid = [node for node in shape.nodes if node.form != "frame"]
        assert all(0 <= n.x <= shape.width - n.width and 0 <= n.y <= shape.height - n.height for n in solid)
        for a, b in combinations(solid, 2):
            assert a.x + a.width <= b.x or b.x + b.width <= a.x or a.y + a.height <= b.y or b.y + b.height <= a.y


@pytest.mark.parametrize("kind", ["series", "parallel", "k_of_n"])
def test_a_group_of_200_is_spread_over_pages(kind):
    members = [BlockResult(name=f"m{n}", kind="rate", count=1) for n in range(200)]
    drawn = diagrams(BlockResult(name="top", kind=kind, k=150, members=members))
    assert [n.block.name for d in drawn for n in d.shape.nodes if n.form == "box"] == [m.name for m in members]
    assert all(d.shape.height < 1.2 * MAX_WIDTH for d in drawn)


def test_a_few_like_members_are_branches_and_many_are_a_stack():
    def counts(units):
        group = BlockResult(name="top", kind="parallel", members=[BlockResult(name="a", kind="rate", count=units)])
        return [node.units for node in diagrams(group)[0].shape.nodes if node.form == "box"]

    assert (counts(3), counts(10_000)) == ([1, 1, 1], [10_000])
