"""Cases for every section, computed from the equations apart from this code. Most agree with other programs too."""

import csv
from pathlib import Path

import pytest
from part_ratings import stress

with (Path(__file__).parent / "stress_cases.csv").open(encoding="utf-8", newline="") as file:
    CASES = list(csv.DictReader(file))


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['id']}-{case['class_id']}")
def test_case(case):
    rating = stress(case["class_id"], case["inputs"], case["quality"], environment=case["environment"])
    assert rating.rate_fpmh == pytest.approx(float(case["rate_fpmh"]), rel=1e-5)
    assert rating.section == case["section"]
    assert not rating.overstress
