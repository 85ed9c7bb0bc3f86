import itertools
import math
import random

import pytest

from relapi.v1.analysis_pb2 import SizeSparesRequest
from relapi.v1.board_pb2 import Bom
from relapi.v1.system_pb2 import Block, BoardLeaf, Group, Member, System, Weibull
from relclient import InputError
from relserver.planning.spares import spares_needed


def size(client, *blocks, **fields):
    return client.analysis.SizeSpares(SizeSparesRequest(system=System(blocks=blocks), **fields))


def group(name, **counts):
    return Block(name=name, series=Group(members=[Member(name=name, count=count) for name, count in counts.items()]))


def poisson_sums(mean):
    return itertools.accumulate(math.exp(n * math.log(mean) - mean - math.lgamma(n + 1)) for n in itertools.count())


def test_the_stock_is_the_least_that_a_poisson_sum_allows():
    rng = random.Random(1)
    for _ in range(200):
        mean, confidence = 10 ** rng.uniform(-3, 3), 1 - 10 ** rng.uniform(-6, -0.1)
        assert spares_needed(mean, confidence) == next(n for n, p in enumerate(poisson_sums(mean)) if p >= confidence)


def test_units_multiply_down_the_tree_but_a_shared_one_is_single(client):
    response = size(
        client,
        group("s", rack=2),
        group("rack", card=5, psu=1),
        Block(name="card", failure_rate_fpmh=20, cost=7),
        Block(name="psu", failure_rate_fpmh=100, shared=True),
        fleet=10,
        period_hours=2000,
        duty=0.5,
    )
    card, psu = response.stocks
    assert (card.units, card.spares, psu.units, psu.spares) == (100, 5, 10, 3)
    assert (card.expected_failures, psu.expected_failures) == pytest.approx((2, 1))
    assert response.joint_confidence == pytest.approx(109 / 15 * math.exp(-2) * 8 / 3 * math.exp(-1))
    assert response.cost == 35 and response.is_exact


def test_what_is_not_poisson_or_not_known_is_said(client):
    bom = Bom(name="a.csv", content=b"Designator,Description,FPMH\nA1,module,2\nZZ1,thing,\n")
    response = size(
        client,
        group("s", board=1, fan=1, voter=1),
        Block(name="board", board=BoardLeaf(bom=bom)),
        Block(name="fan", weibull=Weibull(scale_hours=8760, shape=2)),
        Block(name="voter", reliability=0.99),
    )
    board, fan, voter = response.stocks
    assert board.is_lower_bound and not voter.HasField("spares") and not response.is_exact
    assert fan.expected_failures == pytest.approx(2 / math.sqrt(math.pi))
    assert {"board", "fan", "voter"} <= {warning.rpartition(": ")[2] for warning in response.warnings}


@pytest.mark.parametrize(
    "fields", [{"fleet": 0}, {"period_hours": math.inf}, {"period_hours": 1e20}, {"confidence": 1}, {"duty": math.nan}]
)
def test_bad_requests_name_their_field(client, fields):
    with pytest.raises(InputError) as caught:
        size(client, Block(name="a", mtbf_hours=100), **fields)
    assert caught.value.field in fields
