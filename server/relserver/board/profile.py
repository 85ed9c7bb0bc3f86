"""A part's rate over a mission profile: λ = Σ share × dormant factor × λ_phase."""

import math
from collections.abc import Sequence
from dataclasses import replace

from relparts.rating_types import Factor, Rating
from relserver.board.settings import Phase


def over_phases(phases: Sequence[Phase], ratings: Sequence[Rating]) -> Rating:
    """The mean of one rating a phase. A part with no rate in one phase has none at all.

    >>> phases = [Phase("on", 0.25), Phase("off", 0.75, dormant_factor=0.1)]
    >>> over_phases(phases, [Rating(10.0), Rating(10.0)]).rate_fpmh
    3.25
    """
    factors, terms, shares = [], [], []
    for phase, rating in zip(phases, ratings, strict=True):
        if rating.rate_fpmh is None:
            return replace(rating, reason=f'in phase "{phase.name}": {rating.reason}')
        standing = ", ".join(dict.fromkeys(factor.standing for factor in rating.factors if factor.standing))
        derivation = f"{rating.formula} = {rating.worked}" if rating.factors else "given"
        factors.append(Factor(f"lambda_{phase.name}", rating.rate_fpmh, derivation, rating.section, standing))
        dormant = "" if phase.dormant_factor is None else f" × {phase.dormant_factor:g}"
        terms.append(f"{phase.share:.4g}{dormant} × {rating.rate_fpmh:.4g}")
        shares.append(phase.weight * rating.rate_fpmh)
    powered = [(p, r) for p, r in zip(phases, ratings, strict=True) if p.dormant_factor is None]
    worst: dict[str, float] = {}
    for name, stress in (stress for _, rating in powered for stress in rating.stresses):
        worst[name] = max(stress, worst.get(name, -math.inf))
    return replace(
        powered[0][1] if powered else ratings[0],
        rate_fpmh=math.fsum(shares),
        formula="Σ share × λ_phase" if len(powered) == len(phases) else "Σ share × dormant factor × λ_phase",
        worked=" + ".join(terms),
        factors=tuple(factors),
        assumptions=tuple(dict.fromkeys(text for rating in ratings for text in rating.assumptions)),
        overstress=tuple(dict.fromkeys(text for _, rating in powered for text in rating.overstress)),
        stresses=tuple(worst.items()),
    )
