import csv
import hashlib
import io
import math
import re
from html.parser import HTMLParser

import pytest

from relapi.v1.prediction_pb2 import RollupRequest
from relclient._loading import load_system
from relclient._report import IndexEntry, charts, page, write_index
from relclient._report.chart_calls import chart_data
from relclient._report.glossary import GLOSSARY
from relparts.handbook import Handbook
from relparts.packaged import read_packaged
from relparts.standing import STANDINGS
from relserver.servicers import sweep

KNOWN = "Designator,Value,FPMH\nU1,mcu,6\nR1 R2,10k,2\n"
MARKUP = '<img src=x onerror=alert(1)></script></template></title>"{{7*7}}\x1b[2J\u202e'


class Page(HTMLParser):
    """The tags of a page, and the words of each section."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.words, self.section = [], {"": ""}, ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))
        if tag in ("section", "script"):
            self.section = dict(attrs).get("id", tag)
        self.words[self.section] = self.words.get(self.section, "") + " " * (tag not in ("sub", "b"))

    def handle_data(self, data):
        self.words[self.section] += data

    def __getitem__(self, section):
        return " ".join(self.words[section].split())

    def named(self, name):
        return [attrs for tag, attrs in self.tags if tag == name]


def test_it_opens_with_the_answer_and_its_conditions_and_ends_with_its_origin(report, write):
    bom = write("board.csv", KNOWN)
    html = Page(report("r.html", bom, "--env", "GF", "--quality", "military", "--mttr", "10"))
    for words in (
        "MTBF 100,000 h",
        "10 fpmh",
        f"Availability {1e5 / (1e5 + 10):.6f}",
        f"{math.exp(-0.0876):.6f}",
        "Approximate",
        "MIL-HDBK-217F Notice 2",
        "parts count",
        "GF (ground, fixed)",
        "military",
        "Bare board and joints not included",
        "Unrated None",
    ):
        assert words in html["result"]
    assert f"P(2), 2 failures {0.0876**2 / 2 * math.exp(-0.0876):.4g}" in html["missions"]
    assert "U1 mcu 6 60.0% 60.0% " in html["contributors"]
    assert hashlib.sha256(bom.read_bytes()).hexdigest() in html["reproduce"]
    assert read_packaged().version in html["reproduce"]
    assert "temperature" not in html.words


def test_unrated_lines_make_every_figure_a_bound_and_are_named(report, write):
    result = Page(report("r.html", write("board.csv", KNOWN + "ZZ9,mystery,\n")))["result"]
    assert "≤ 100,000 h upper bound" in result
    assert "≥ 10 fpmh lower bound" in result
    assert "No rate for 1 line: ZZ9" in result
    assert re.search(r"Availability – Absent because .*MTTR", result)


def test_assumed_classes_are_given_with_their_range(report, relclient, write):
    bom = write("board.csv", "Designator\nQ1\nC1\n")
    (board,) = relclient("rollup", bom, "--format", "json").json["boards"]
    html = Page(report("r.html", bom))
    assert f"{board['mtbf_low_hours']:,.0f} to {board['mtbf_high_hours']:,.0f} h" in html["result"]
    assert all(f"Taken as {line['part_class']}" in html["assumptions"] for line in board["lines"])


def test_part_stress_shows_overstress_phases_adjustments_and_temperature(report, write):
    bom = write("board.csv", "Designator,Class,Applied Voltage,Rated Voltage\nC1,cap_cdr,20,16\nR1,res_rm,,\n")
    profile = "[phases.on]\nshare = 0.25\n[phases.off]\nshare = 0.75\ndormant_factor = 0.1\n"
    quality = 'name = "house rules"\n[pi_q]\nresistor = 2\n'
    files = ["--profile", write("p.toml", profile), "--quality-file", write("q.toml", quality)]
    html = Page(report("r.html", bom, "--stress", "--interconnect", *files))
    for words in ("rating is exceeded on 1 line: C1", "off: 75.0%", "unpowered at 0.1", "house rules", "sections 16"):
        assert words in html["result"]
    assert "0 10 20 30 40 50 60 70 80 90 100" in html["temperature"]
    assert "above its rating" in html["temperature"]
    assert hashlib.sha256(quality.encode()).hexdigest() in html["reproduce"]


def test_a_system_has_its_diagram_blocks_and_weakest_link(report, examples):
    html = Page(report("r.html", examples / "zussman.toml", "--time", "2080"))
    assert "discs 3 of 4 MTBF = 60,600 h" in html["diagram"]
    assert "Weakest link memory" in html["weakest"]
    assert "Single points of failure" in html["weakest"]
    assert "parts" not in html.words


@pytest.mark.parametrize(
    "blocks",
    [
        "a = { reliability = 0.9 }",
        "a = { availability = 0.9 }",
        "a = { weibull = { scale = 1000, shape = 3 } }",
        'top = { parallel = { a = 9 } }\na = { fit = 1, mttr = "1 min" }',
        "top = { standby = { a = 2 } }\na = { mtbf = 1 }",
        'top = { series = ["a", "b"] }\na = { availability = 0.9 }\nb = { reliability = 0.9 }',
        'a = { bom = "none.csv" }',
        'a = { start = "ok", up = ["ok"], transitions = [{ from = "ok", to = "dead", per_hour = 1e-3 }] }',
    ],
)
def test_any_kind_of_block_gets_both_reports_with_no_false_figure(report, write, blocks):
    write("none.csv", "Designator,Value\nZZ1,mystery\n")
    system = write("s.toml", f"[blocks]\n{blocks}\n")
    text = report("r.html", system, "--failures", "30").read_text(encoding="utf-8")
    assert not re.search(r"\b(nan|inf)\b|>None<|\b0 h\b", text)
    assert report("r.xlsx", system).stat().st_size > 0


def test_settings_that_the_figures_do_not_show_are_stated(report, write):
    blocks = "[blocks]\np = { parallel = { a = 2 }, beta = 0.1, crews = 1 }\na = { mtbf = 1e4, mttr = 4 }"
    assert "p common cause β = 0.1; 1 repair crew" in Page(report("r.html", write("s.toml", blocks)))["diagram"]


def test_the_curve_is_the_reliability_of_a_redundant_pair(connection, write):
    request = RollupRequest(
        system=load_system([write("s.toml", "[blocks]\np = {parallel = {a = 2}}\na = {mtbf = 1e4}")])
    )
    response = connection.prediction.Rollup(request)
    plot = charts.reliability_plot(response.system, chart_data(connection, request, response).curve.system)
    ((_, points),) = plot.curves
    assert points[-1][0] >= 3 * 15_000
    assert [r for _, r in points] == pytest.approx([1 - (1 - math.exp(-t / 1e4)) ** 2 for t, _ in points])


def test_a_curve_that_is_refused_costs_only_itself(report, write, monkeypatch):
    monkeypatch.setattr(sweep, "MAX_POINTS", 2)
    html = Page(report("r.html", write("board.csv", KNOWN), "--stress"))
    assert "R1, R2" in html["parts"]
    assert "no curve against temperature: a sweep of 11 points is over the limit" in html["temperature"]


def test_text_stays_text_and_nothing_is_fetched(report, write):
    text = io.StringIO()
    rows = [[MARKUP + "a", "R1", MARKUP, MARKUP, MARKUP, 1], [MARKUP + "b", "<b>", MARKUP, "", "", ""]]
    csv.writer(text).writerows([["Board", "Designator", "Value", "Description", "MPN", "FIT"], *rows])
    path = report("r.html", write("board.csv", text.getvalue()))
    html = Page(path)
    assert "<img src=x onerror=alert(1)></script></template></title>" in html["parts"]
    assert (len(html.named("script")), html.named("img")) == (1, [])
    assert not [name for _, attrs in html.tags for name in attrs if name.startswith(("on", "src"))]
    assert all(attrs["href"].startswith(("#", "data:")) for _, attrs in html.tags if "href" in attrs)
    assert not re.search("[\x1b\u202e]|url\\(|@import", path.read_text(encoding="utf-8"))


def test_a_page_that_cannot_hold_every_line_says_so_and_keeps_those_that_matter(report, write, monkeypatch):
    monkeypatch.setattr(page, "MAX_LINES", 2)
    parts = Page(report("r.html", write("board.csv", KNOWN + "ZZ9,mystery,\n")))["parts"]
    assert "holds 2 of these 3 lines" in parts
    assert ("U1" in parts, "ZZ9" in parts, "R1" in parts) == (True, True, False)


def test_the_glossary_covers_the_handbook():
    handbook = Handbook(read_packaged())
    assert list(GLOSSARY["standings"]) == list(STANDINGS)
    assert list(GLOSSARY["environments"]) == list(handbook.environments)
    assert set(GLOSSARY["families"]) == {part_class.family for part_class in handbook.classes.values()}


def test_the_index_links_only_to_files_beside_it(tmp_path):
    entries = [IndexEntry(MARKUP, "ok", "GB", 1234.0, 2, report="javascript:a #1.html"), IndexEntry("b", "failed")]
    write_index(tmp_path / "index.html", iter(entries), command="relclient batch")
    html = Page(tmp_path / "index.html")
    assert html.named("a") == [{"href": "./javascript%3Aa%20%231.html"}]
    assert "GB ≤ 1,234 2 ok" in html["section"]
    assert html.named("img") == []


@pytest.mark.parametrize(
    ("name", "words"), [("r.pdf", ".html or .xlsx"), ("missing/r.html", "no folder"), ("folder.xlsx", "a folder")]
)
def test_a_report_that_cannot_be_written_is_a_clear_error(relclient, write, tmp_path, name, words):
    (tmp_path / "folder.xlsx").mkdir()
    run = relclient("rollup", write("board.csv", KNOWN), "--report", tmp_path / name)
    assert run.code == 2
    assert words in run.err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["board.csv", "folder.xlsx"]
