"""Weighing a line's clues: first the root (resistor, IC, connector), then down the tree as far as the evidence goes."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from relparts.part import PartText, Recognition
from relparts.recognition.clues import DESIGNATOR, FOOTPRINT, PART_NUMBER, VALUE, Cell, Clue, names_series, read_cells
from relparts.recognition.facts import CHIP_ROOTS, contradicts_value, kind_facts, line_facts, usual_power_w
from relparts.recognition.kinds import NOT_ELECTRICAL, Kind, kinds, refinements

_LEAST_WEIGHT = 2.5
"""Below this the part is unknown."""
_FIRM_WEIGHT = 5.0
"""A root is certain, a part is not electrical, and a clue can be in conflict, only from this weight on."""
_CLOSE = 0.6
"""A rival with this share of the winner's support leaves the class in doubt."""
_NEARLY_EQUAL = 0.75
"""With this share an electrical rival beats "not electrical"."""
_LIKELY = 0.3
"""The share of its trust that a `kind?` vote has."""
_RIVAL_TRUST = 0.45
"""A rival kind of the same root with this share of the winner's trust leaves the class in doubt."""
_MOTOR = "motor"
_BEATS_MOTOR = 4.0
"""A rival of this weight beats a motor that is only hinted at."""
_MAX_EVIDENCE = 3
_NAMED_BY_USE = ("connector", "switch", "opto", NOT_ELECTRICAL)
"""Their values often say what they are for ("FAN", "BATTERY"), which is no evidence against them."""

_UNKNOWN = "Nothing on the line says what the part is: give it a Class or a FIT"
_CONFLICT = "The evidence on the line conflicts: the better supported class is used"
_WEAK = "The line says little about the part: the likeliest class is used"
_MISMATCH = "The part number and the value give different capacitances: the part number's is used"


@dataclass(slots=True)
class _Doubts:
    """What stands between the chosen class and certainty."""

    kinds: list[Kind] = field(default_factory=list)
    """The kinds that remain possible."""
    assumptions: list[str] = field(default_factory=list)
    evidence: list[str] = field(default_factory=list)

    def conflict(self, clue: Clue, is_serious: bool) -> None:
        rival = kinds()[clue.path[-1]]
        if (text := f"against it, {clue.text}") not in self.evidence:
            self.evidence.append(text)
        if is_serious:
            self.kinds.append(rival)
            self.assumptions.append(_CONFLICT)


def _best(clues: Sequence[Clue], root: str) -> Clue:
    return max((clue for clue in clues if clue.path[0] == root), key=lambda clue: clue.weight)


def _is_firm(cells: Sequence[Cell], root: str) -> bool:
    return any(dict(cell.weights).get(root, 0.0) >= _FIRM_WEIGHT for cell in cells)


def _choose_root(cells: Sequence[Cell], doubts: _Doubts) -> str:
    """The root with the most weight over all the cells, or "" where none has enough."""
    weights: dict[str, float] = {}
    for cell in cells:
        for root, weight in cell.weights:
            weights[root] = weights.get(root, 0.0) + weight
    winner, *rivals = sorted(weights, key=weights.__getitem__, reverse=True) or [""]
    if winner == _MOTOR and rivals and weights[rivals[0]] >= _BEATS_MOTOR and not _is_firm(cells, _MOTOR):
        # One motor outweighs a whole board, and the word mostly names what a connector or a driver is for.
        winner, rivals[0] = rivals[0], winner
    if winner == NOT_ELECTRICAL:
        # Leaving a real part out is the worse mistake, so this root must win clearly, and never over a part number.
        bought = cells[0].clues[0].path[0] if names_series(cells[0]) else winner
        close = [rival for rival in rivals if rival == bought or weights[rival] >= _NEARLY_EQUAL * weights[winner]]
        if close:
            rivals = [winner, *(rival for rival in rivals if rival != close[0])]
            winner = close[0]
        elif weights[winner] < _FIRM_WEIGHT or weights.get(_MOTOR, 0.0) >= _LEAST_WEIGHT:
            return ""
    if weights.get(winner, 0.0) < _LEAST_WEIGHT:
        return ""
    for rival in rivals[:2]:
        is_close = weights[rival] >= _CLOSE * weights[winner]
        if weights[rival] >= _FIRM_WEIGHT and (clue := _dissent(cells, winner, rival)):
            doubts.conflict(clue, is_close or (clue.source is PART_NUMBER and clue.weight > 2 * _FIRM_WEIGHT))
        elif weights[rival] >= weights[winner] - 1:
            doubts.kinds.append(kinds()[_best([clue for cell in cells for clue in cell.clues], rival).path[-1]])
            doubts.assumptions.append(_WEAK)
    if weights[winner] < _FIRM_WEIGHT:
        doubts.assumptions.append(_WEAK)
    return winner


def _dissent(cells: Sequence[Cell], winner: str, rival: str) -> Clue | None:
    """A firm clue for the rival from a cell that gives the winner nothing."""
    for cell in cells:
        weights = dict(cell.weights)
        if weights.get(rival, 0.0) >= _FIRM_WEIGHT and winner not in weights:
            clue = _best(cell.clues, rival)
            is_label = clue.source is VALUE and winner in _NAMED_BY_USE
            is_borrowed = clue.source is FOOTPRINT and winner in CHIP_ROOTS and rival in CHIP_ROOTS
            if not is_label and not is_borrowed:
                return clue
    return None


def _voted_child(clues: Sequence[Clue], depth: int, doubts: _Doubts) -> tuple[str, bool]:
    """The child that the clues trust most, and whether any of them is sure of it."""
    if len({clue.path[depth] for clue in clues}) == 1:
        return clues[0].path[depth], any(clue.sure for clue in clues)
    if clues[0].path[0] == "ic":
        # An IC's description lists what is in it or around it ("4 KB SRAM"), so a known series has the last word.
        clues = [clue for clue in clues if clue.is_series and clue.sure] or clues
    by_source: dict[str, dict[str, float]] = {}
    sure: dict[str, Clue] = {}
    for clue in clues:
        sources = by_source.setdefault(clue.path[depth], {})
        share = 1 if clue.sure else _LIKELY
        sources[clue.source.name] = max(sources.get(clue.source.name, 0.0), clue.trust * share)
        if clue.sure:
            sure.setdefault(clue.path[depth], clue)
    trust = {child: sum(sources.values()) for child, sources in by_source.items()}
    winner = max(sure or trust, key=trust.__getitem__)
    for child, clue in sure.items():
        differs = kinds()[clue.path[-1]].class_id != kinds()[sure[winner].path[-1]].class_id
        if differs and clue.source is not DESIGNATOR:
            # A cell that names both ("TVS Zener") is in conflict with itself only if no other cell decides.
            is_undecided = by_source[child].keys() >= by_source[winner].keys() and clue.path[0] != "ic"
            if is_undecided or clue.source.name not in by_source[winner]:
                doubts.conflict(clue, trust[child] >= _RIVAL_TRUST * trust[winner])
    return winner, winner in sure


def _descend(
    text: PartText, clues: Sequence[Clue], kind: Kind, known: dict[str, str], doubts: _Doubts
) -> tuple[Kind, list[str]]:
    """The narrowest kind, and the reasons of the refinements that led to it.

    At each step a sure vote comes first, then a sure refinement, then a likely vote, then a likely refinement.
    """
    reasons = []
    guessed = False
    while True:
        depth, name = len(kind.path), kind.path[-1]
        below = [clue for clue in clues if len(clue.path) > depth and clue.path[depth - 1] == name]
        child, is_sure = _voted_child(below, depth, doubts) if below else ("", False)
        if not is_sure and name in refinements():
            facts = kind_facts(text, clues, kind, known)
            rule = next((rule for rule in refinements()[name] if rule.holds(facts)), None)
            if rule and (rule.vote.sure or not child):
                child, is_sure = rule.vote.kind, rule.vote.sure
                reasons += [f"{rule.reason}: {kinds()[child].label}"] if rule.reason else []
        if not child:
            return kind, reasons
        if not is_sure and not guessed:
            guessed = True
            doubts.kinds.append(kind)
        kind = kinds()[child]


def _evidence(clues: Sequence[Clue], kind: Kind) -> list[str]:
    """The texts of the clues that support the kind, the narrowest and weightiest first, one from each cell."""
    supporting = [clue for clue in clues if clue.path[-1] in kind.path] or clues
    by_source: dict[str, str] = {}
    for clue in sorted(supporting, key=lambda clue: (-len(clue.path), -clue.weight)):
        by_source.setdefault(clue.source.name, clue.text)
    return list(by_source.values())[:_MAX_EVIDENCE]


def recognise(text: PartText) -> Recognition:
    """What a BOM line's part is, how sure that is, and what the line gives for part stress.

    >>> found = recognise(PartText(("Q",), "BSS138", "SOT-23"))
    >>> found.class_id, found.certain, found.evidence[0]
    ('fet_si_lf', True, 'value BSS138: MOSFET')
    """
    cells = read_cells(text)
    doubts = _Doubts()
    root = _choose_root(cells, doubts)
    if not root:
        return Recognition("unknown", assumptions=(_UNKNOWN,))
    clues = [clue for cell in cells for clue in cell.clues if clue.path[0] == root]
    known = line_facts(text, cells, clues, kinds()[root])
    kind, reasons = _descend(text, clues, kinds()[root], known, doubts)
    evidence = (*_evidence(clues, kind), *reasons, *doubts.evidence)
    if kind.family == NOT_ELECTRICAL:
        return Recognition("not_electrical", certain=not doubts.assumptions, evidence=(kind.label, *evidence))
    facts = kind_facts(text, clues, kind, known)
    facts.pop("outline", None)
    if not kind.class_id:
        return Recognition("unknown", evidence=evidence, assumptions=(kind.caveat,), inputs=tuple(facts.items()))
    if power_w := usual_power_w(kind, facts):
        facts["rated_power_w"] = f"{power_w} W"
        evidence += (f"size {facts['package']}: usually rated {power_w} W",)
    classes = dict.fromkeys(name for other in (kind, *doubts.kinds) for name in (other.class_id, *other.alternatives))
    alternatives = tuple(name for name in classes if name and name != kind.class_id)
    assumptions = tuple(dict.fromkeys(filter(None, (*doubts.assumptions, kind.assumption))))
    assumptions = assumptions or tuple(other.assumption for other in doubts.kinds if other.assumption)
    caveats = filter(None, (kind.caveat, _MISMATCH if contradicts_value(text, facts) else ""))
    return Recognition(
        "part",
        kind.class_id,
        kind.family,
        certain=not assumptions and not alternatives,
        evidence=evidence,
        alternatives=alternatives,
        assumptions=(*assumptions, *caveats),
        inputs=tuple(facts.items()),
    )
