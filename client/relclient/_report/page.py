"""Renders the web pages. Every value is escaped, and a page may load nothing and run only its own script."""

import base64
import hashlib
import heapq
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from importlib.resources import files
from urllib.parse import quote

import jinja2
from markupsafe import Markup, escape

from relapi.v1.board_pb2 import LINE_STATUS_UNRATED, Line
from relapi.v1.prediction_pb2 import RollupResponse
from relclient import _figures, _wording
from relclient._report import caveats, charts, conditions, figures, layout, lines
from relclient._report.chart_calls import ChartData

MAX_LINES = 20_000
MAX_BLOCKS = 2_000
MAX_DIAGRAMS = 200

_CONTROLS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_SYMBOL = re.compile(r"\b(?:(π|pi)|(λ|lambda))_([A-Za-z0-9]+)\b")
_LETTER_EMS = ((re.compile(r"[\u2e80-\U0010ffff@MWm]"), 1.0), (re.compile(r"[A-Z0-9_w≤≥×]"), 0.68))


def render_page(
    response: RollupResponse, settings: Mapping[str, str], provenance: Sequence[tuple[str, str]], data: ChartData
) -> bytes:
    """The report as one HTML file."""
    system = response.system
    every_line = list(lines.entries(response.boards))
    findings = lines.findings(every_line)
    listed = _listed(every_line)
    ambients_c = {board.conditions.ambient_c for board in response.boards if board.conditions.stress}
    diagrams = layout.diagrams(system)
    numbered = enumerate(diagrams[:MAX_DIAGRAMS])
    parts = {entry.key: entry.part for entry in listed}
    page = _environment().get_template("report.html.j2")
    return page.render(
        response=response,
        system=system,
        boards=response.boards,
        conditions=conditions.system_conditions(response),
        caveats=caveats.caveats(response, findings),
        settings=settings,
        places=list(figures.walk(system)),
        diagrams=diagrams,
        anchors={d.block.name: f"diagram-{number}" for number, d in numbered if number and d.first == 1},
        reliability_plot=charts.reliability_plot(system, data.curve.system if data.curve else None),
        failures_plot=charts.failures_plot(system.missions[0]) if system.missions else None,
        temperature_plot=data.sweep
        and charts.temperature_plot(data.sweep, ambients_c.pop() if len(ambients_c) == 1 else None),
        data=data,
        findings=findings,
        sources=lines.sources(every_line),
        listed=listed,
        line_count=len(every_line),
        parts=parts,
        rating_keys=_rating_keys(parts),
        provenance=provenance,
    ).encode()


def render_index(entries: Iterable[object], provenance: Sequence[tuple[str, str]]) -> Iterator[bytes]:
    """The index of a batch, piece by piece."""
    pieces = _environment().get_template("index.html.j2").generate(entries=entries, provenance=provenance)
    return (piece.encode() for piece in pieces)


def _listed(every_line: Sequence[lines.Entry]) -> Sequence[lines.Entry]:
    """As many lines as a browser can show, in file order: the unrated and overstressed, then the largest rates."""
    if len(every_line) <= MAX_LINES:
        return every_line

    def weight(index: int) -> tuple[bool, float]:
        _, line, part, _ = every_line[index]
        return part.status == LINE_STATUS_UNRATED or bool(part.overstress or part.over_limits), line.failure_rate_fpmh

    return [every_line[index] for index in sorted(heapq.nlargest(MAX_LINES, range(len(every_line)), key=weight))]


def _rating_keys(parts: Mapping[str, Line]) -> dict[str, str]:
    """For each part, the first that is rated in just the same way. The page explains each such rating once."""
    firsts: dict[object, str] = {}
    return {
        key: firsts.setdefault(
            (part.explanation.SerializeToString(), part.unit_failure_rate_fpmh, *lines.rating_facts(part)), key
        )
        for key, part in parts.items()
    }


def _visible(value: object) -> object:
    """Spells out control codes, and those that would turn the text around them backwards."""
    if isinstance(value, str) and not value.isprintable():
        return type(value)(_CONTROLS.sub(lambda match: ascii(match[0])[1:-1], value))
    return value


def _symbols(text: str) -> Markup:
    """Escaped text in which the handbook's symbols have their subscripts.

    >>> _symbols("lambda_g × pi_q < 1")
    Markup('λ<sub>g</sub> × π<sub>Q</sub> &lt; 1')
    """
    return Markup(_SYMBOL.sub(lambda m: f"π<sub>{m[3].upper()}</sub>" if m[1] else f"λ<sub>{m[3]}</sub>", escape(text)))


def _fit(text: str, ems: float) -> str:
    """Text cut to about this width, since SVG does not wrap it.

    >>> _fit("power supply", 10), _fit("POWER SUPPLY UNIT", 6)
    ('power supply', 'POWER S…')
    """
    for count, letter in enumerate(text):
        ems -= next((width for letters, width in _LETTER_EMS if letters.match(letter)), 0.52)
        if ems < 0:
            return text[: count - 1] + "…"
    return text


def _relative_url(path: str) -> str:
    return "./" + quote(path, errors="replace")


@cache
def _environment() -> jinja2.Environment:
    folder = files(__package__) / "templates"
    script = (folder / "tables.js").read_text(encoding="utf-8")
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_visible,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        number=_figures.number,
        percent=_figures.percent,
        counted=_figures.counted,
        some_names=_wording.some_names,
        tags=lines.tags,
        cut_set=_wording.cut_set_text,
        part_name=lines.part_name,
        place=lines.place,
        ranges=lines.ranges,
        some_places=lines.some_places,
        structure=figures.structure,
        symbols=_symbols,
        fit=_fit,
        relative_url=_relative_url,
    )
    environment.globals.update(
        style=Markup((folder / "style.css").read_text(encoding="utf-8")),
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        figures=figures,
        charts=charts,
        reading_facts=conditions.reading_facts,
        rating_facts=lines.rating_facts,
        part_facts=lines.part_facts,
        class_range=_wording.class_range,
        purpose=caveats.PURPOSE,
        max_blocks=MAX_BLOCKS,
        max_diagrams=MAX_DIAGRAMS,
        full_width=layout.MAX_WIDTH,
    )
    return environment
