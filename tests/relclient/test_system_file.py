import pytest
from google.protobuf import text_format

from relapi.v1.system_pb2 import System
from relclient import InputError
from relclient._system_file import read_system_file
from relclient._system_file_writing import write_system_file

EVERY_FORM = r"""
top = "site"
[blocks]
site = { series = ["vote", "cold", "pair", "pair"], crews = 2 }
vote = { k = 2, of = { card = 3, "Lüfter \"1\"" = 1 }, beta = 0.05 }
cold = { standby = ["a", "b", "a"], switch = 0.95, dormant = 0.1 }
either = { parallel = { seen = 2 }, shared = true }
card = { bom = 'boards\card.csv', env = "GF", ambient = 55, quality = 2, stress = false, sheet = 2, columns = { quantity = "Anzahl" }, mttr = "90 min", cost = 0 }
seen = { record = "log.csv", unit = 197, date_order = "dmy" }
a = { mtbf = "2 y" }
b = { fit = 2500 }
c = { reliability = 0.9 }
d = { availability = 0.99 }
"Lüfter \"1\"" = { weibull = { scale = "10 d", shape = 2 } }
pair = { start = "good", up = ["good"], transitions = [{ from = "good", to = "bad", per_hour = 1e-9 }] }
"""  # noqa: E501

EXPECTED = r"""
top: "site"
blocks { name: "site" crews: 2
         series { members [{name: "vote"}, {name: "cold"}, {name: "pair"}, {name: "pair"}] } }
blocks { name: "vote" beta: 0.05 k_of_n { k: 2 members [{name: "card" count: 3}, {name: "Lüfter \"1\"" count: 1}] } }
blocks { name: "cold"
         standby { members [{name: "a"}, {name: "b"}, {name: "a"}] switch_probability: 0.95 dormant_factor: 0.1 } }
blocks { name: "either" shared: true parallel { members {name: "seen" count: 2} } }
blocks { name: "card" mttr_hours: 1.5 cost: 0
         board { bom { name: "boards\\card.csv" content: "card" sheet: "2" columns {key: "quantity" value: "Anzahl"} }
                 conditions { environment: "GF" ambient_c: 55 quality: "2" stress: false } } }
blocks { name: "seen" record { name: "log.csv" content: "log" unit: "197" date_order: "dmy" } }
blocks { name: "a" mtbf_hours: 17520 }
blocks { name: "b" failure_rate_fpmh: 2.5 }
blocks { name: "c" reliability: 0.9 }
blocks { name: "d" availability: 0.99 }
blocks { name: "Lüfter \"1\"" weibull { scale_hours: 240 shape: 2 } }
blocks { name: "pair"
         markov { start: "good" up: "good" transitions { from_state: "good" to_state: "bad" rate_per_hour: 1e-9 } } }
"""


@pytest.fixture(autouse=True)
def named_files(write):
    write("boards/card.csv", "card")
    write("log.csv", "log")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "cp1252"])
def test_every_form_as_notepad_saves_it(write, encoding):
    path = write("s.toml", EVERY_FORM.replace("\n", "\r\n"), encoding)
    assert read_system_file(path) == text_format.Parse(EXPECTED, System())


def test_a_file_written_elsewhere_reads_back_the_same(write, tmp_path):
    system = read_system_file(write("s.toml", EVERY_FORM))
    copy = write("out/deep/copy.toml", "")
    write_system_file(copy, system, tmp_path, ["a comment\nof = 2 lines"])
    system.blocks[4].board.bom.name, system.blocks[5].record.name = "../../boards/card.csv", "../../log.csv"
    assert read_system_file(copy) == system


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("{ mtbf = 500, mtrr = 3 }", 'unknown key "mtrr"; did you mean "mttr"'),
        ("{ MTBF = 500 }", 'did you mean "mtbf"'),
        ("{ mtbf = 500, fit = 3 }", 'fit = 3 cannot go with "mtbf"'),
        ("{ mttr = 3 }", "needs one of"),
        ("{ mtbf = true }", "mtbf = true must be a number"),
        ("{ mtbf = nan }", "mtbf = NaN must be a finite number"),
        ("{ mtbf = 1" + "0" * 400 + " }", "must be a finite number"),
        ("{ mtbf = 0 }", "mtbf = 0 must be a time above 0"),
        ('{ mtbf = "2 weeks" }', '"2 weeks" is not a duration'),
        ('{ fit = "3" }', "without quotes"),
        ("{ fit = -3 }", "fit = -3 must be a rate above 0"),
        ("{ reliability = 800 }", "reliability = 800"),
        ("{ series = { a = 2147483648 } }", "series.a = 2147483648 must be a whole number"),
        ("{ series = { a = true } }", "series.a = true"),
        ("{ series = { a = 1.5 } }", "series.a = 1.5"),
        ('{ series = ["a", { b = 2 }] }', r"series\[2\] = .* must be text"),
        ('{ series = "a" }', "must be a list"),
        ("{ parallel = [] }", "at least one member"),
        ("{ k = 2 }", '"k" needs "of"'),
        ('{ parallel = ["a"], switch = 0.9 }', 'belongs in a block with "standby"'),
        ('{ mtbf = 1, env = "GF" }', 'belongs in a block with "bom"'),
        ("{ mtbf = 1, shared = 1 }", "true or false"),
        ("{ weibull = { scale = 1 } }", 'needs "shape"'),
        ('{ start = "a", up = ["a"], transitions = [{ from = "a", to = "b", rate = 1 }] }', 'unknown key "rate"'),
        ('{ bom = "none.csv" }', "none.csv: no such file"),
        (r'{ bom = "boards\new.csv" }', "backslash"),
        ("500", "must be a table"),
    ],
)
def test_a_bad_block_is_named_with_its_file_and_value(write, entry, words):
    with pytest.raises(InputError, match=rf"s\.toml.*pump.*{words}"):
        read_system_file(write("s.toml", f"[blocks]\npump = {entry}\n"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "has no blocks"),
        ("tpo = 'a'\n[blocks]\na = { mtbf = 1 }", 'unknown key "tpo"'),
        ("[blocks]\na = { mtbf = 1 }\ntop = 'a'", r"must stand above \[blocks\]"),
        ('[blocks]\n\na = { bom = "C:\\Users\\a.csv" }', "line 3.*backslash"),
        ("[blocks]\na = { bom = “a.csv” }", "line 2.*curly quotes"),
        ("[blocks]\na = { mtbf = 1,5 }", "line 2.*decimal point"),
        ("[blocks]\na = { mtbf = 2 y }", "line 2.*in quotes"),
        ("[blocks]\na = { mtbf = 2,\n mttr = 1 }", "line 2.*must end on the line"),
        ("[blocks]\na = { mtbf = 1 }\na = { mtbf = 2 }\n", "line 3.*given twice"),
        ("[blocks]\na =\u00a0{ mtbf = 1 }", "line 2.*no-break"),
        ("a = " + "[" * 5000, "nested too deeply"),
        ("a" + ".a" * 100_000 + " = 1", "more than 32 parts"),
        ("a = " + "9" * 5000, "too many digits"),
        ("#" * (8 * 2**20 + 1), "limit of 8 MB"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_file_is_explained(write, text, words):
    with pytest.raises(InputError, match=rf"s\.toml.*{words}"):
        read_system_file(write("s.toml", text))


def test_states_may_be_numbers(write):
    chain = "{ start = 2, up = [2], transitions = [{ from = 2, to = 0, per_hour = 0.1 }] }"
    model = read_system_file(write("s.toml", f"[blocks]\nm = {chain}\n")).blocks[0].markov
    assert (model.start, model.up, model.transitions[0].to_state) == ("2", ["2"], "0")
