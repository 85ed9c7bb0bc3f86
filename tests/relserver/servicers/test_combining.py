"""Series, Parallel and KOfN. Published figures are from Zussman's TI-59 article."""

import pytest
from pytest import approx

from relapi.v1.prediction_pb2 import Element, SeriesRequest
from relapi.v1.system_pb2 import METHOD_CLASSIC, Group, Member, System
from relclient import Block, Conditions, Evaluation, InputError


def unit(mtbf, mttr=None, name=""):
    return Block(name=name, mtbf_hours=mtbf, mttr_hours=mttr)


def test_zussmans_installation_step_by_step(client):
    settings = Evaluation(times_hours=[2080], method=METHOD_CLASSIC)
    computer = client.series(unit(1950, 1.2), unit(1500, 2), unit(3800, 0.8), evaluation=settings)
    power = client.parallel((unit(15800, 3.75), 2), unit(460, 0.5), evaluation=settings)
    discs = client.k_of_n(3, (unit(1800, 4.5), 4), evaluation=settings)
    site = client.series(computer, power, discs, evaluation=settings).system
    assert computer.system.mtbf_hours == approx(693.17, abs=0.005)  # Fig. 2
    assert power.system.mtbf_hours == approx(6456914809, rel=1e-7)  # Fig. 4
    assert discs.system.mtbf_hours == approx(60000)  # Fig. 5
    assert site.mtbf_hours == approx(685.25, abs=0.005)  # Fig. 3
    assert site.missions[0].failure_probabilities == approx([0.048057, 0.14587, 0.221385, 0.223995], abs=6e-6)


def test_a_group_without_repair_keeps_its_shape_in_the_next_call(client):
    """Two pairs in series: the integral of (2e^-x - e^-2x)^2 is 11/12."""
    pair = client.parallel((unit(1200), 2))
    assert client.series((pair, 2)).system.mttf_hours == approx(1100)


def test_a_result_keeps_its_conditions_and_repair_time(client, write):
    bom = write("card.csv", "Class,Qty\nres_rm,100\n")
    pair = client.parallel((bom, 2), conditions=Conditions(environment="GM"), evaluation=Evaluation(mttr_hours=10))
    rate = 100 * 0.07 * 10 / 1e6
    expected = 1 / rate + 1 / (2 * rate**2 * 10)
    assert client.series(pair, conditions=Conditions(environment="GB")).system.mtbf_hours == approx(expected)
    assert client.rollup(pair.definition).system.mtbf_hours == approx(expected)


def test_the_conditions_of_a_later_call_leave_an_earlier_result_alone(client, examples):
    board = client.series(examples / "power_stage.csv", conditions=Conditions(stress=True))
    later = Conditions(stress=True, ambient_c=80, voltage_ratio=0.9, interconnect={})
    assert client.series(board, conditions=later).system.mtbf_hours == approx(board.system.mtbf_hours)
    assert client.rollup(board, conditions=later).system.mtbf_hours == approx(board.system.mtbf_hours)


def test_unlike_blocks_of_one_name_stay_apart(client):
    first, second = (client.series(client.series(unit(hours, name="a"), name="b"), name="c") for hours in (100, 400))
    assert client.series(first, second, name="a").system.mtbf_hours == approx(80)


def test_a_shared_block_is_one_unit_across_calls(client):
    supply = Block(name="supply", reliability=0.9, shared=True)
    paths = [client.series(supply, Block(reliability=r)) for r in (0.8, 0.7)]
    assert client.parallel(*paths).system.missions[0].reliability == approx(0.9 * (1 - 0.2 * 0.3))


def test_shared_blocks_that_differ_stay_apart_with_a_warning(client):
    paths = [client.series(Block(name="supply", reliability=r, shared=True)) for r in (0.9, 0.8)]
    both = client.parallel(*paths)
    assert both.system.missions[0].reliability == approx(1 - 0.1 * 0.2)
    assert any('"supply (2)" counts as another unit' in warning for warning in both.warnings)


def test_running_figures_follow_each_element(relclient):
    running = relclient("series", "cpu=100", "2x400", "5000fit", "--format", "json").json["running"]
    assert [block["mtbf_hours"] for block in running] == approx([100, 1 / 0.015, 1 / 0.015005])
    assert running[0]["name"] == "cpu"
    running = relclient("parallel", "500:3", "500:180min", "--format", "json").json["running"]
    assert [block["mtbf_hours"] for block in running] == approx([500, 42166.67])  # SR-52 article, example 6


def test_kofn_shows_the_classic_figure_beside_the_exact(relclient):
    out = relclient("kofn", 3, "disc=4x1800:4.5").out
    assert "60,600 h" in out
    assert "classic 60,000 h" in out


def test_an_element_may_be_a_file(relclient, write):
    bom = write("2x card.csv", "Designator,FPMH\nA1,10\n")
    system = write("s.toml", "[blocks]\na = { fpmh = 5, mttr = 2 }\n")
    result = relclient("series", f"card=3x{bom}:2", system, "--format", "json").json["system"]
    assert (result["failure_rate_fpmh"], result["mttr_hours"]) == approx((35, 2), rel=1e-4)


@pytest.mark.parametrize("element", ["1,950", "0", "nan", "100:-1", "100:2:3", "0x100", "nothing.csv", "5 weeks"])
def test_a_bad_element_is_refused(relclient, element):
    run = relclient("series", element)
    assert (run.code, run.out) == (2, "")


def test_k_above_n_is_refused(client):
    with pytest.raises(InputError, match=r"5.*4") as caught:
        client.k_of_n(5, (unit(100), 4))
    assert caught.value.code == "INVALID_ARGUMENT"


@pytest.mark.parametrize(
    "elements",
    [
        [],
        [Element()],
        [Element(definition=System(blocks=[unit(1, name="a"), unit(2, name="a")], top="a"))],
        [Element(block=unit(1, name="a")), Element(block=Block(series=Group(members=[Member(name="a")])))],
    ],
)
def test_a_malformed_element_names_its_field(client, elements):
    with pytest.raises(InputError) as caught:
        client.prediction.Series(SeriesRequest(elements=elements))
    assert caught.value.field.startswith("elements")
