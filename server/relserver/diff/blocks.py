"""The blocks that differ between two revisions of a system, and what each change alone does to the old one."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

from relserver.diff.differences import Difference, differences
from relserver.errors import InputError
from relserver.system import evaluate, model
from relserver.system.model import Block, Evaluation, System
from relserver.system.results import BlockResult
from relserver.system.validation import check_system

MAX_EFFECTS = 100
"""Each costs an evaluation of the whole system."""

_KINDS = {
    model.Series: "series",
    model.Parallel: "parallel",
    model.KOfN: "K of N",
    model.Standby: "standby",
    model.FixedReliability: "reliability",
    model.FixedAvailability: "availability",
    model.Weibull: "Weibull",
    model.Markov: "Markov",
}


@dataclass(frozen=True, slots=True)
class BlockChange:
    """A block that was added, removed or changed. `alone` is the old system with only this change."""

    name: str
    is_in_old: bool
    is_in_new: bool
    differences: tuple[Difference, ...] = ()
    alone: BlockResult | None = None
    no_effect_reason: str = ""


def diff_blocks(old: System, new: System, renames: Mapping[str, str], evaluation: Evaluation) -> list[BlockChange]:
    """Blocks are matched by name, after `renames` from old name to new. So are the two tops, whatever their names."""
    old_diagram, new_diagram = check_system(old), check_system(new)
    new_blocks = {block.name: block for block in new_diagram.blocks}
    old_names = {block.name for block in old_diagram.blocks}
    names = {a: b for a, b in renames.items() if a not in new_blocks and b not in old_names}
    old_top, new_top = old_diagram.top.name, new_diagram.top.name
    if old_top not in new_blocks and new_top not in old_names and new_top not in names.values():
        names.setdefault(old_top, new_top)
    old_blocks = {names.get(block.name, block.name): _renamed(block, names) for block in old_diagram.blocks}
    top = names.get(old_top, old_top)

    changes: list[BlockChange] = []
    for name, block in new_blocks.items():
        if name in old_blocks and (found := differences(_properties(old_blocks[name]), _properties(block))):
            change = BlockChange(name, True, True, found, no_effect_reason=f"only {MAX_EFFECTS} effects are worked out")
            if len(changes) < MAX_EFFECTS:
                mixed = System(tuple((new_blocks | old_blocks | {name: block}).values()), top)
                change = _with_effect(change, mixed, evaluation)
            changes.append(change)
    changes += [BlockChange(name, False, True) for name in new_blocks if name not in old_blocks]
    return changes + [BlockChange(name, True, False) for name in old_blocks if name not in new_blocks]


def _with_effect(change: BlockChange, mixed: System, evaluation: Evaluation) -> BlockChange:
    try:
        return replace(change, alone=evaluate(mixed, replace(evaluation, brief=True)).system, no_effect_reason="")
    except InputError as error:
        return replace(change, no_effect_reason=f"this change cannot be made alone: {error}")


def _renamed(block: Block, names: Mapping[str, str]) -> Block:
    kind = block.kind
    if isinstance(kind, model.Group):
        kind = replace(kind, members=tuple(replace(m, name=names.get(m.name, m.name)) for m in kind.members))
    return replace(block, name=names.get(block.name, block.name), kind=kind)


def _properties(block: Block) -> dict[str, str | float | None]:
    """All that defines a block but its name. The order of members counts only in a standby group."""
    kind = block.kind
    units: Counter[str] = Counter()
    for member in block.members:
        units[f"units of {member.name}"] += member.count
    return {
        "kind": kind.label if isinstance(kind, model.ConstantRate | model.NoRate) else _KINDS[type(kind)],
        **_parameters(kind),
        **units,
        "MTTR (h)": block.mttr_hours,
        "shared": "yes" if block.shared else "no",
        "beta": block.beta,
        "crews": block.crews,
        "cost": block.cost,
    }


def _parameters(kind: model.Group | model.Leaf) -> Mapping[str, str | float | None]:
    match kind:
        case model.ConstantRate():
            return {"MTBF (h)": kind.given_mtbf_hours} if kind.given_mtbf_hours else {"fpmh": kind.rate_fpmh}
        case model.KOfN():
            return {"k": kind.k}
        case model.Standby():
            order = ", ".join(member.name for member in kind.members)
            return {"order": order, "switch": kind.switch_probability, "dormant factor": kind.dormant_factor}
        case model.FixedReliability() | model.FixedAvailability():
            return {"probability": f"{kind.probability:.15g}"}
        case model.Weibull():
            return {"scale (h)": kind.scale_hours, "shape": kind.shape}
        case model.Markov():
            rates: dict[str, float] = {}
            for arrow in kind.transitions:
                name = f"rate from {arrow.from_state} to {arrow.to_state}"
                rates[name] = rates.get(name, 0.0) + arrow.rate_per_hour
            return {"start": kind.start, "up": ", ".join(sorted(kind.up)), **rates}
    return {}
