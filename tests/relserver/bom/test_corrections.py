"""Cells that overrule, or cast doubt on, what the rest of their line says."""

import pytest
from pytest import approx


def test_a_rate_typed_into_our_own_output_counts_on_a_line_that_was_not_electrical(relclient, write):
    output = relclient(
        "rollup", write("b.csv", "Designator,Value,FPMH\nA1,unit,3\nH1,MountingHole,\n"), "--format", "csv"
    )
    header, first, hole = (line.split(",") for line in output.out.splitlines())
    assert hole[header.index("Status")] == "not_electrical"
    hole[header.index("FPMH")] = "2"
    edited = write("e.csv", "\n".join(map(",".join, (header, first, hole))))
    assert relclient("rollup", edited, "--format", "json").json["system"]["failure_rate_fpmh"] == approx(5)


@pytest.mark.parametrize(
    ("mpn", "remark", "warns"),
    [
        ("4: RC0603FR-071KL", "", True),
        ("", "Fit R1 only", True),
        ("", "only populate for the 24 V variant", True),
        ("RC0603FR-071KL", "Yageo only", False),
    ],
)
def test_a_cell_that_may_change_the_count_is_warned_of(client, write, mpn, remark, warns):
    response = client.predict_board(write("b.csv", f"Reference,Value,MPN,Notes\nR1 R2,1k,{mpn},{remark}\n"))
    assert response.boards[0].lines[0].quantity == 2
    assert any("row 2" in warning and "how many" in warning for warning in response.warnings) == warns
