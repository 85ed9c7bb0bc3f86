import math

import pytest

from relapi.v1.analysis_pb2 import AllocateRequest, Target
from relapi.v1.board_pb2 import Bom
from relapi.v1.system_pb2 import Block, BoardLeaf, Evaluation, Group, Member, System, Weibull
from relclient import InputError


def in_series(*leaves, **counts):
    members = [Member(name=leaf.name, count=counts.get(leaf.name, 1)) for leaf in leaves]
    return System(blocks=[Block(name="s", series=Group(members=members)), *leaves])


def allocate(client, system, by="", evaluation=None, **target):
    return client.analysis.Allocate(
        AllocateRequest(system=system, by=by, evaluation=evaluation, target=Target(**target))
    )


def shares(response):
    return {share.name: (pytest.approx(share.allocated_rate_fpmh), share.verdict) for share in response.shares}


BOARDS = in_series(Block(name="cpu", failure_rate_fpmh=60), Block(name="io", failure_rate_fpmh=10), io=2)


def test_in_proportion_to_the_rates(client):
    assert shares(allocate(client, BOARDS, min_mtbf_hours=25000)) == {"cpu": (30, "over"), "io": (5, "over")}


def test_equally(client):
    assert shares(allocate(client, BOARDS, "equal", min_mtbf_hours=1e6 / 45)) == {
        "cpu": (15, "over"),
        "io": (15, "within"),
    }


def test_a_system_that_just_meets_its_target_is_within_it(client):
    assert shares(allocate(client, BOARDS, min_mtbf_hours=12500)) == {"cpu": (60, "within"), "io": (10, "within")}


def test_plain_reliabilities_get_the_nth_root(client):
    system = in_series(Block(name="a", reliability=0.9), Block(name="b", reliability=0.99), b=3)
    response = allocate(client, system, "equal", min_reliability=0.9)
    assert [share.allocated_reliability for share in response.shares] == pytest.approx([0.9**0.25] * 2)


def test_redundancy_is_allowed_for(client):
    pair = Block(name="s", parallel=Group(members=[Member(name="a", count=2)]))
    system = System(blocks=[pair, Block(name="a", mtbf_hours=100, mttr_hours=10)])
    response = allocate(client, system, min_availability=0.9999)
    assert response.shares[0].allocated_mtbf_hours == pytest.approx(990)  # each is down 1% of the time
    unrepaired = allocate(client, system, evaluation=Evaluation(no_repair=True), min_mtbf_hours=3000)
    assert unrepaired.shares[0].allocated_mtbf_hours == pytest.approx(2000)


def test_a_leaf_that_wears_out_keeps_its_figures(client):
    system = in_series(Block(name="a", mtbf_hours=1e4), Block(name="fan", weibull=Weibull(scale_hours=87600, shape=2)))
    response = allocate(client, system, min_reliability=0.9)
    assert response.shares[0].allocated_reliability == pytest.approx(0.9 / math.exp(-0.01))
    hopeless = allocate(client, system, min_reliability=0.995)
    assert not hopeless.shares and "0.99004" in hopeless.reason and "fan" in hopeless.warnings[-1]


def test_unrated_lines_leave_a_share_unproven(client):
    bom = Bom(name="a.csv", content=b"Designator,Description,FPMH\nA1,module,2\nZZ1,thing,\n")
    response = allocate(client, in_series(Block(name="a", board=BoardLeaf(bom=bom))), min_mtbf_hours=1000)
    assert shares(response) == {"a": (1000, "unproven")}


@pytest.mark.parametrize(("by", "target", "field"), [("cost", {"min_mtbf_hours": 1}, "by"), ("", {}, "target")])
def test_bad_requests_name_their_field(client, by, target, field):
    with pytest.raises(InputError) as caught:
        allocate(client, BOARDS, by, **target)
    assert caught.value.field == field
