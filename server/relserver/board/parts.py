"""From what a BOM says about a part to its class and unit rate.

The rate comes from the first of: a rate or all seven factors on the line; a class on the line; the parts library;
recognition.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from relparts.errors import PartError
from relparts.handbook import Handbook
from relparts.library import Library
from relparts.library_entry import LibraryEntry
from relparts.part import Factors, Pairs, Recognition
from relparts.rating import missing_factors, rate_part
from relparts.rating_types import Part, Rating
from relserver.board import derating
from relserver.board.profile import over_phases
from relserver.board.refining import inputs_as, recognise_once, with_stated_size
from relserver.board.settings import Settings
from relserver.bom.model import BomPart

Status = Literal["rated", "unrated", "not_fitted", "not_electrical", "assembly"]

_NO_ENTRY = LibraryEntry()
_NOT_ASKED = Recognition("unknown")
_CACHED_PARTS = 8192
_CACHED_RATERS = 8


@dataclass(frozen=True, slots=True, eq=False)
class RatedPart:
    """One distinct part of a board. It hashes by identity, so what is made from it can be cached cheaply."""

    source: BomPart
    status: Status
    family: str = "other"
    class_id: str = ""
    class_label: str = ""
    basis: str = ""
    rating: Rating | None = None
    """Present if and only if the part has a rate."""
    is_assumed: bool = False
    alternatives: tuple[str, ...] = ()
    range_fpmh: tuple[float, float] | None = None
    """For an assumed class: the lowest and highest unit rate over the plausible classes."""
    evidence: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    over_limits: tuple[str, ...] = ()
    inputs: Pairs = ()
    """All that is known, the surest last."""

    @property
    def rate_fpmh(self) -> float:
        """What one unit adds to the board."""
        return (self.rating.rate_fpmh or 0.0) if self.rating else 0.0

    @property
    def overstress(self) -> tuple[str, ...]:
        return self.rating.overstress if self.rating else ()


class Rater:
    """Rates parts under one set of checked settings, and remembers the results."""

    def __init__(self, handbook: Handbook, library: Library, settings: Settings) -> None:
        self.handbook, self.settings = handbook, settings
        self._library = library
        self._derating = dict(settings.derating)
        self._phase_conditions = [phase.over(settings.conditions) for phase in settings.phases]
        self._needs_inputs = settings.conditions.stress or settings.interconnect is not None
        self.rate = lru_cache(maxsize=_CACHED_PARTS)(self._rate)
        self._rating = lru_cache(maxsize=_CACHED_PARTS)(self._rate_over_phases)

    def _rate(self, source: BomPart) -> RatedPart:
        """Raises PartError for a class, grade, factor or input that the line gives and that cannot be used."""
        has_figure = source.rate_fpmh is not None or self._has_all(source.factors)
        if source.mark and not (source.mark == "assembly" and has_figure):
            family = recognise_once(source.text).family if source.mark == "not_fitted" else "other"
            return RatedPart(source, source.mark, family, evidence=(source.reason,) if source.reason else ())
        part = self._rate_fitted(source)
        return replace(part, status="assembly") if source.mark == "assembly" and part.rating else part

    def _rate_fitted(self, source: BomPart) -> RatedPart:
        class_id = self.handbook.find_class(source.class_id).id if source.class_id else ""
        entry = self._library.find(source.text) or _NO_ENTRY
        asks = self._needs_inputs or source.class_assumed or not class_id or _states_load(source.inputs)
        found = recognise_once(source.text) if asks else _NOT_ASKED
        if source.rate_fpmh is not None:
            return self._known_rate(source, class_id, entry, found, "given rate", "the line gives its rate")
        if not class_id and self._has_all(source.factors):
            return self._classed(source, "", _NO_ENTRY, found, "given factors", ("the line gives all the factors",))
        if class_id and not (source.class_assumed and entry.has_facts):
            fitting = entry if entry.class_id in ("", class_id) else _NO_ENTRY
            return self._classed(source, class_id, fitting, found, "given class", ("the line gives its class",))
        if entry.has_facts:
            return self._from_library(source, class_id, entry, found)
        return self._recognised(source, entry, found, ())

    def _from_library(self, source: BomPart, assumed_id: str, entry: LibraryEntry, found: Recognition) -> RatedPart:
        evidence = f"parts library: {entry.name}" + (f" ({entry.source})" if entry.source else "")
        if entry.not_electrical:
            return RatedPart(source, "not_electrical", basis="library", evidence=(evidence,))
        if entry.rate_fpmh is not None:
            return self._known_rate(source, entry.class_id, entry, found, "library", evidence)
        if entry.class_id or self._has_all(entry.factors + source.factors):
            return self._classed(source, entry.class_id, entry, found, "library", (evidence,))
        if assumed_id:
            return self._classed(source, assumed_id, entry, found, "given class", (evidence,))
        return self._recognised(source, entry, found, (evidence,))

    def _recognised(
        self, source: BomPart, entry: LibraryEntry, found: Recognition, evidence: tuple[str, ...]
    ) -> RatedPart:
        found = with_stated_size(self.handbook, found, entry.inputs + source.inputs)
        evidence = found.evidence + evidence
        if found.kind == "part":
            return self._classed(source, found.class_id, entry, found, "recognition", evidence)
        if found.kind == "not_electrical":
            return RatedPart(source, "not_electrical", basis="recognition", evidence=evidence)
        reasons = found.assumptions or ("Not recognised: give it a Class or a FIT",)
        inputs = found.inputs + source.inputs
        return RatedPart(source, "unrated", found.family, evidence=evidence, assumptions=reasons, inputs=inputs)

    def _known_rate(
        self, source: BomPart, class_id: str, entry: LibraryEntry, found: Recognition, basis: str, evidence: str
    ) -> RatedPart:
        """A vendor's figure. Only a dormant factor, which the user states, scales it."""
        rate_fpmh = entry.rate_fpmh if source.rate_fpmh is None else source.rate_fpmh
        family = self.handbook.find_class(class_id).family if class_id else found.family
        rating = self._rating(Part("", "", source.factors, source.inputs, entry.inputs, found.inputs, rate_fpmh))
        over_limits, unproven = derating.check(self._derating, family, class_id or found.class_id, rating)
        return RatedPart(
            source,
            "rated",
            family,
            "" if basis == "library" else class_id,  # In our own CSV a class would outrank the library's rate.
            basis=basis,
            rating=rating,
            evidence=(evidence,),
            assumptions=rating.assumptions + unproven,
            over_limits=over_limits,
            inputs=found.inputs + entry.inputs + source.inputs,
        )

    def _classed(
        self,
        source: BomPart,
        class_id: str,
        entry: LibraryEntry,
        found: Recognition,
        basis: str,
        evidence: tuple[str, ...],
    ) -> RatedPart:
        label, family, extracted = "", "ic", found.inputs
        if class_id:
            part_class = self.handbook.classes[class_id]
            label, family = part_class.label, part_class.family
            if family != found.family and found is not _NOT_ASKED:
                extracted = inputs_as(family, source.text)
        factors = tuple(dict(entry.factors + source.factors).items())
        part = Part(class_id, source.quality or entry.quality, factors, source.inputs, entry.inputs, extracted)
        try:
            rating = self._rating(part)
        except PartError as error:
            origin = f" (the parts library has an entry for it: {entry.name})" if entry.has_facts else ""
            raise PartError(f"{error}{origin}", error.field) from None
        is_guess = not found.certain if basis == "recognition" else basis == "given class" and source.class_assumed
        agrees = found.class_id == class_id and (basis == "recognition" or is_guess)
        assumptions = (found.assumptions if agrees else ()) + rating.assumptions
        inputs = extracted + entry.inputs + source.inputs
        if rating.rate_fpmh is None:
            unrated = RatedPart(source, "unrated", family, class_id, label, basis, is_assumed=is_guess)
            return replace(unrated, evidence=evidence, assumptions=(rating.reason, *assumptions), inputs=inputs)
        alternatives = found.alternatives if agrees and is_guess else ()
        over_limits, unproven = derating.check(self._derating, family, class_id, rating)
        return RatedPart(
            source=source,
            status="rated",
            family=family,
            class_id=class_id,
            class_label=label,
            basis=basis,
            rating=rating,
            is_assumed=is_guess,
            alternatives=alternatives,
            range_fpmh=self._range(part, rating.rate_fpmh, alternatives) if is_guess else None,
            evidence=evidence,
            assumptions=assumptions + unproven,
            over_limits=over_limits,
            inputs=inputs,
        )

    def _rate_over_phases(self, part: Part) -> Rating:
        if not self._phase_conditions:
            return rate_part(self.handbook, part, self.settings.conditions)
        return over_phases(self.settings.phases, [rate_part(self.handbook, part, c) for c in self._phase_conditions])

    def _range(self, part: Part, rate_fpmh: float, alternatives: tuple[str, ...]) -> tuple[float, float]:
        rates = [rate_fpmh]
        for class_id in alternatives:
            try:
                rate = self._rating(part._replace(class_id=class_id)).rate_fpmh
            except PartError:  # The line's grade or inputs rule that class out.
                continue
            if rate is not None:
                rates.append(rate)
        return min(rates), max(rates)

    def _has_all(self, factors: Factors) -> bool:
        return bool(factors) and not missing_factors(factors, self.settings.conditions)


def _states_load(inputs: Pairs) -> bool:
    """Then the ratings in the part's text are wanted even for a parts count."""
    return any(name.startswith("applied_") for name, _ in inputs)


@lru_cache(maxsize=_CACHED_RATERS)
def rater_for(handbook: Handbook, library: Library, settings: Settings) -> Rater:
    """Requests with the same settings share a Rater, until the library changes."""
    return Rater(handbook, library, settings)
