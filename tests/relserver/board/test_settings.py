"""Mission profiles, derating, quality adjustments and the bare board, from their files to the figures."""

import pytest
from pytest import approx

VENDOR = "Designator,FPMH\nA1,10\n"
RESISTORS = "Class,Qty\nres_rm,100\n"
STRESSED = "Designator,Class,Applied Voltage,Rated Voltage\nC1,cap_cdr,12,16\nC2,cap_cdr,8,16\nC3,cap_cwr,6,10\n"


def rollup(relclient, bom, *flags):
    return relclient("rollup", bom, "--format", "json", *flags).json


def rate(relclient, bom, *flags):
    return rollup(relclient, bom, *flags)["boards"][0]["failure_rate_fpmh"]


def test_a_duty_cycle(relclient, write):
    profile = write("p.toml", '[phases]\non = { share = "25%" }\noff = { share = 0.75, dormant_factor = 0.1 }\n')
    assert rate(relclient, write("b.csv", VENDOR), "--profile", profile) == approx(0.25 * 10 + 0.75 * 1)


def test_phases_weigh_the_generic_rates_of_their_environments(relclient, write):
    profile = write("p.toml", '[phases]\na = { share = 0.4, env = "gm" }\nb = { share = 0.6 }\n')
    found = rate(relclient, write("b.csv", RESISTORS), "--profile", profile, "--env", "GF")
    assert found == approx(100 * 10 * (0.4 * 0.07 + 0.6 * 0.016))


def test_a_profile_is_the_mean_of_its_phases_run_alone(relclient, examples):
    bom = examples / "controller.csv"
    alone = [
        rate(relclient, bom, "--stress", "--env", e, "--ambient", t) for e, t in (("GM", 55), ("GF", 40), ("GF", 20))
    ]
    found = rate(relclient, bom, "--stress", "--profile", examples / "vehicle_profile.toml")
    assert found == approx(0.15 * alone[0] + 0.2 * alone[1] + 0.65 * 0.1 * alone[2])


def test_each_board_of_a_system_may_have_its_own_conditions(relclient, write):
    write("b.csv", RESISTORS)
    blocks = 's = { series = ["a", "b"] }\na = { bom = "b.csv" }\nb = { bom = "b.csv", env = "GM", quality = 1 }'
    boards = rollup(relclient, write("s.toml", f"[blocks]\n{blocks}\n"), "--env", "GF")["boards"]
    assert [board["failure_rate_fpmh"] for board in boards] == approx([100 * 0.016 * 10, 100 * 0.07])


def test_quality_adjustments_replace_the_grade_and_are_named(relclient, write, examples):
    bom, flags = write("b.csv", RESISTORS), ("--quality-file", examples / "quality.toml")
    assert rate(relclient, bom, *flags) == approx(100 * 0.0037 * 3)
    assert "Approved vendors" in " ".join(relclient("rollup", bom, *flags).out.split())


def test_derating_names_the_parts_over_their_limits(relclient, write):
    limits = write("d.toml", "[derating]\ncapacitor = { voltage_ratio = 0.7 }\ncap_cwr = { voltage_ratio = 0.5 }\n")
    flags = (write("b.csv", STRESSED), "--stress", "--derating", limits)
    result = rollup(relclient, *flags)
    assert [bool(line["over_limits"]) for line in result["boards"][0]["lines"]] == [True, False, True]
    assert [name for name in ("C1", "C2", "C3") if name in str(result["warnings"])] == ["C1", "C3"]
    assert relclient("rollup", *flags, "--strict").code == 1


def test_a_limit_on_a_stress_that_is_not_given_is_not_shown_as_met(relclient, write):
    limits = write("d.toml", "[derating]\nresistor = { power_ratio = 0.6 }\n")
    result = rollup(relclient, write("b.csv", RESISTORS), "--stress", "--derating", limits)
    assert "not proven on 1" in result["warnings"][0]


def test_a_temperature_without_part_stress_is_not_dropped_in_silence(relclient, write):
    result = rollup(relclient, write("b.csv", RESISTORS), "--ambient", 70)
    assert "add --stress" in result["warnings"][0]


def test_the_bare_board_takes_its_joints_from_the_pins(relclient, write):
    bom = write("b.csv", "Class,Qty,Pins,Mounting\nres_rm,10,2,SMD\nconn_rectangular,2,25,THT\n")
    without, added = (rollup(relclient, bom, *flags)["boards"][0] for flags in ((), ("--interconnect",)))
    extra = [line for line in added["lines"] if line["basis"] == "interconnect"]
    assert extra[0]["evidence"] == ["50 through-hole and 20 surface joints counted on the BOM"]
    difference = added["failure_rate_fpmh"] - without["failure_rate_fpmh"]
    assert difference == approx(sum(line["failure_rate_fpmh"] for line in extra))
    assert difference > 0


@pytest.mark.parametrize(
    ("flag", "text", "words"),
    [
        ("--profile", "[phases]\na = { share = 0.5 }\nb = { share = 0.4 }", ["0.9"]),
        ("--profile", '[phases]\na = { share = 1, env = "GX" }', ['"a"', "GX"]),
        ("--profile", "[phases]\na = { share = 1, dormant_factor = 2 }", ["dormant_factor 2"]),
        ("--profile", "[phases]\na = { share = nan }", ["nan"]),
        ("--profile", "[phases]\na = { shar = 1 }", ["x.toml", "shar"]),
        ("--profile", "", ["x.toml"]),
        ("--derating", "[derating]\nresistors = { power_ratio = 0.5 }", ["resistors"]),
        ("--derating", "[derating]\nresistor = { power_ratio = 60 }", ["power_ratio 60"]),
        ("--derating", "[derating]\nresistor = { power_ratio = true }", ["x.toml", "True"]),
        ("--quality-file", "[pi_q]\nchips = 2", ["chips"]),
        ("--quality-file", "[pi_q]\nic = -2", ["-2"]),
    ],
)
def test_a_bad_settings_file_is_refused(relclient, write, flag, text, words):
    run = relclient("rollup", write("b.csv", RESISTORS), "--stress", flag, write("x.toml", text))
    assert run.code == 2
    assert [word for word in words if word not in run.err] == []
