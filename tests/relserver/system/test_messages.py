"""The mathematics through a real channel."""

import subprocess
import sys

import pytest
from pytest import approx

from relapi.v1 import prediction_pb2
from relapi.v1 import system_pb2 as pb
from relapi.v1.board_pb2 import Bom
from relclient import InputError


def rollup(connection, blocks, **evaluation):
    request = prediction_pb2.RollupRequest(system=pb.System(blocks=blocks), evaluation=pb.Evaluation(**evaluation))
    return connection.prediction.Rollup(request)


def test_every_kind_of_block_reaches_the_mathematics(connection):
    pair = [pb.Member(name="a", count=2)]
    arrow = pb.Transition(from_state="up", to_state="down", rate_per_hour=0.01)
    blocks = [
        pb.Block(name="a", mtbf_hours=100),
        pb.Block(name="b", failure_rate_fpmh=1e4, shared=True),
        pb.Block(name="w", weibull=pb.Weibull(scale_hours=100, shape=1)),
        pb.Block(name="m", markov=pb.MarkovModel(start="up", up=["up"], transitions=[arrow])),
        pb.Block(name="p", parallel=pb.Group(members=pair), beta=0.5),
        pb.Block(name="k", k_of_n=pb.KOfN(k=2, members=pair)),
        pb.Block(name="cold", standby=pb.Standby(members=pair)),
        pb.Block(name="warm", standby=pb.Standby(members=pair, switch_probability=0.5, dormant_factor=1)),
    ]
    top = pb.Block(name="top", series=pb.Group(members=[pb.Member(name=block.name) for block in blocks]))
    members = rollup(connection, [top, *blocks]).system.members
    assert [each.mttf_hours for each in members] == approx([100, 100, 100, 100, 400 / 3, 50, 200, 125])
    assert [each.kind for each in members[:7]] == ["rate", "rate", "weibull", "markov", "parallel", "k_of_n", "standby"]
    assert (members[1].shared, members[5].k, members[5].members[0].count) == (True, 2, 2)
    assert [each.mtbf_hours for each in members[:4]] == approx([100] * 4)  # each has a constant rate
    assert not members[0].HasField("availability")
    assert members[0].is_exact


def test_a_bom_takes_crews_and_beta_only_if_it_is_a_group(connection):
    def card(redundancy, **options):
        bom = Bom(name="c.csv", content=f"Designator,FPMH,Redundancy\nA1,5000,{redundancy}\n".encode())
        return rollup(connection, [pb.Block(name="card", board=pb.BoardLeaf(bom=bom), **options)]).system

    assert card("1 of 2", mttr_hours=10, crews=1).mtbf_hours == approx(2200)
    assert card("1 of 2", beta=0.1).mttf_hours == approx(200 * (2 - 1 / 1.9))
    for name, value in (("crews", 1), ("beta", 0.1), ("mttr_hours", 0)):
        with pytest.raises(InputError, match="card") as caught:
            card("", **{name: value})
        assert caught.value.field == f"system.blocks.{name}"


def test_the_evaluation_is_followed_and_comes_back(connection):
    pair = pb.Block(name="s", parallel=pb.Group(members=[pb.Member(name="a", count=2)]), crews=1)
    response = rollup(
        connection, [pair, pb.Block(name="a", mtbf_hours=200)], mttr_hours=10, failures=0, importance=True
    )
    assert (response.system.mtbf_hours, response.system.first_failure_hours) == approx((2200, 2300))
    assert len(response.system.missions[0].failure_probabilities) == 1
    assert not response.system.is_exact
    assert (response.weaknesses.weakest_link, response.weaknesses.cut_sets[0].members[0].count) == ("a", 2)
    assert (response.evaluation.times_hours, response.evaluation.method) == ([8760], pb.METHOD_EXACT)


@pytest.mark.parametrize(
    ("blocks", "evaluation", "field"),
    [
        ([], {}, "system.blocks"),
        ([pb.Block(name="a")], {}, "system.blocks.kind"),
        ([pb.Block(name="a", mtbf_hours=0)], {}, "system.blocks.mtbf_hours"),
        ([pb.Block(name="a", mtbf_hours=1), pb.Block(name="a", mtbf_hours=2)], {}, "system.blocks.name"),
        ([pb.Block(name="a", mtbf_hours=1)], {"method": 9}, "evaluation.method"),
    ],
)
def test_bad_input_names_the_field(connection, blocks, evaluation, field):
    with pytest.raises(InputError) as raised:
        rollup(connection, blocks, **evaluation)
    assert raised.value.field == field


def test_the_mathematics_does_not_load_scipy():
    program = "import sys, relserver.system.weaknesses; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
