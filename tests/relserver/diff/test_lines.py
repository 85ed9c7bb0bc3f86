import math
import random
from collections import Counter, defaultdict

import pytest

from relserver.diff.lines import Line, Part, diff_lines

R10K = Part("rated", "10k", "0402", class_id="res_rm", unit_rate_fpmh=0.04)
R22K = R10K._replace(value="22k")
C100N = Part("rated", "100n", "0402", "GRM155", class_id="cap_cdr", unit_rate_fpmh=0.1)
FUSE = Part("rated", "2A", class_id="fuse", unit_rate_fpmh=0.01)
HOLDER = Part("rated", "holder", class_id="socket", unit_rate_fpmh=0.5)
MODULE = Part("unrated", "ESP32")
PARTS = [R10K, R22K, C100N, FUSE, HOLDER, MODULE, Part("not_electrical", "hole")]


def line(part, names="", quantity=None, not_fitted="", row=2):
    names = tuple(names.split())
    return Line(row, part, len(names) if quantity is None else quantity, names, tuple(not_fitted.split()))


def told(changes):
    return [
        (c.old and c.old.designators, c.new and c.new.designators, [d.property for d in c.differences]) for c in changes
    ]


def test_added_removed_and_changed_units_are_found_inside_grouped_lines():
    old = [line(R10K, "R1 R2 R3"), line(C100N, "C1 C2")]
    new = [line(R10K, "R1"), line(R22K, "R2 R3 R10"), line(C100N, "C1")]
    changes = diff_lines(old, new)
    assert told(changes) == [(["C2"], None, []), (None, ["R10"], []), (["R2", "R3"], ["R2", "R3"], ["value"])]
    assert [change.rate_change_fpmh for change in changes] == pytest.approx([-0.1, 0.04, 0])


def test_a_unit_that_is_no_longer_fitted_is_a_change_of_status():
    (change,) = diff_lines([line(R10K, "R1 R2")], [line(R10K, "R1", not_fitted="R2")])
    assert change.new.designators == ["R2"]
    assert change.differences == (("status", "rated", "not fitted"),)
    assert change.rate_change_fpmh == pytest.approx(-0.04)


def test_not_fitted_units_match_whether_or_not_they_have_a_line_of_their_own():
    apart = [line(R10K, "R1"), line(Part("not_fitted", "10k", "0402"), not_fitted="R2", row=3)]
    assert diff_lines([line(R10K, "R1", not_fitted="R2")], apart) == []


def test_lines_without_designators_are_matched_by_part():
    old = [line(R10K, quantity=4), line(C100N, quantity=2), line(R10K, quantity=6)]
    new = [line(C100N._replace(value="0.1u", unit_rate_fpmh=0.25), quantity=2), line(R10K, quantity=12)]
    capacitor, resistor = diff_lines(old, new)
    assert capacitor.differences == (("value", "100n", "0.1u"), ("unit fpmh", "0.1", "0.25"))
    assert resistor.differences == (("quantity", "10", "12"),)


def test_a_list_without_designators_equals_the_same_parts_with_them():
    assert diff_lines([line(R10K, "R1 R2")], [line(R10K, quantity=2)]) == []


def test_a_renumbered_unit_is_one_change_and_designators_match_in_any_case():
    assert told(diff_lines([line(R10K, "R1 r2")], [line(R10K, "R7 R2")])) == [(["R1"], ["R7"], ["designators"])]


def test_unlike_parts_under_other_designators_are_not_taken_for_one_item():
    changes = diff_lines([line(C100N, "C1")], [line(C100N._replace(unit_rate_fpmh=0.3), "C2")])
    assert told(changes) == [(None, ["C2"], []), (["C1"], None, [])]


def test_a_designator_on_two_lines_keeps_its_parts_apart():
    old = [line(FUSE, "F1"), line(HOLDER, "F1")]
    (change,) = diff_lines(old, [line(HOLDER, "F1"), line(FUSE._replace(value="3A"), "F1")])
    assert change.differences == (("value", "2A", "3A"),)


def random_lines(rng):
    """Designators repeat, are missing, and disagree with the quantity."""
    lines = []
    for row in range(rng.randint(0, 25)):
        names = " ".join(f"X{rng.randint(1, 30)}" for _ in range(rng.choice([0, 1, 1, 3, 6])))
        quantity = rng.choice([None, None, None, 0, 0.5, 7])
        lines.append(line(rng.choice(PARTS), names, quantity, rng.choice(["", "", f"X{rng.randint(1, 30)}"]), row))
    return lines


def units_of(pairs):
    units = Counter()
    for part, quantity in pairs:
        units[part] += quantity
    return units


@pytest.mark.parametrize("seed", range(200))
def test_the_changes_turn_the_old_board_into_the_new(seed):
    rng = random.Random(seed)
    old = random_lines(rng)
    new = [item for item in old if rng.random() < 0.7] + random_lines(rng)[: rng.randint(0, 8)]
    changes = diff_lines(old, new)

    old_fpmh, new_fpmh = (sum(x.quantity * (x.part.unit_rate_fpmh or 0) for x in side) for side in (old, new))
    assert math.fsum(c.rate_change_fpmh for c in changes) == pytest.approx(new_fpmh - old_fpmh, abs=1e-12)
    units = units_of((item.part, item.quantity) for item in old)
    units.subtract(units_of((c.old.part, c.old.quantity) for c in changes if c.old))
    units.update(units_of((c.new.part, c.new.quantity) for c in changes if c.new))
    wanted = units_of((item.part, item.quantity) for item in new)
    assert [units[part] for part in PARTS] == pytest.approx([wanted[part] for part in PARTS], abs=1e-9)


@pytest.mark.parametrize("seed", range(50))
def test_regrouping_and_reordering_change_nothing(seed):
    rng = random.Random(seed)

    def layout(board):
        groups = defaultdict(list)
        for name, part in board.items():
            groups[part, rng.randint(0, 2)].append(name)
        lines = [line(part, " ".join(rng.sample(names, len(names)))) for (part, _), names in groups.items()]
        return rng.sample(lines, len(lines))

    old = {f"X{n}": rng.choice(PARTS) for n in range(40)}
    new = {name: part for name, part in old.items() if rng.random() < 0.9}
    new |= {f"X{rng.randint(0, 50)}": rng.choice(PARTS) for _ in range(6)}
    assert diff_lines(layout(old), layout(old)) == []
    first, second = (told(diff_lines(layout(old), layout(new))) for _ in range(2))
    assert sorted(map(repr, first)) == sorted(map(repr, second))
    named = {name for before, after, _ in first for name in (before or []) + (after or [])}
    assert named == {name for name in old | new if old.get(name) != new.get(name)}
