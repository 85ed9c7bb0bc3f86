"""The smallest minimal cut sets. Sets that differ only in which of some like units they take are listed once."""

import heapq
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

from relserver.system.cases import CaseCircuit
from relserver.system.circuit import Pivot, Vote
from relserver.system.limits import PYTHON_STEPS, TooMuchWorkError, spend
from relserver.system.model import Standby
from relserver.system.node import Node
from relserver.system.sharing import wire_tied

Label = tuple[str, str]
"""A leaf's name, and that of the group that mentions it."""


class Cut(NamedTuple):
    """A minimal cut set."""

    size: int
    units: tuple[tuple[Label, int], ...]


Draft = tuple[int, Any, Cut | None]
"""A cut set in the making: its size, an earlier draft or None, and a cut set to add to that."""
_EMPTY: Draft = (0, None, None)


class CutSets:
    """Finds up to `most` cut sets of up to `max_size` units, the smallest first."""

    def __init__(self, most: int, max_size: float = math.inf) -> None:
        self._most, self._max_size = most, max_size
        self._known: dict[Node, list[Cut]] = {}
        self.is_truncated = False

    def of(self, node: Node, group: str = "") -> list[Cut]:
        """The cut sets of a node that `group` mentions."""
        if node.is_leaf:
            return [_single(node.name, "" if node.is_common else group)]
        if node not in self._known:
            wiring = node.wiring or wire_tied(node)
            if isinstance(wiring.circuit, CaseCircuit):
                raise TooMuchWorkError("its shared units tie its members in too many ways")
            values = [
                self.of(each, (node.name, *path)[-2]) for each, path in zip(wiring.inputs, wiring.paths(), strict=True)
            ]
            for step in wiring.circuit.steps:
                if isinstance(step, Vote):
                    values.append(self._vote(step, values))
                elif isinstance(step, Pivot):
                    values.append(self._pivot(*(values[number] for number in step)))
                else:
                    values.append([] if step else [Cut(0, ())])
            self._known[node] = self._smallest([*values[-1], *self._dependent(node)])
        return self._known[node]

    def _dependent(self, group: Node) -> Iterable[Cut]:
        """A common cause that alone fails the group, and a failed changeover from the first member of a standby."""
        if group.block.beta:
            like: Counter[object] = Counter()
            for part, count in group.parts:
                like[part.likeness()] += count
            if like.total() - max(like.values()) < group.k < like.total():
                yield _single(f"{group.name} (common cause)", "")
        if isinstance(kind := group.block.kind, Standby) and kind.switch_probability < 1:
            switch = _single(f"{group.name} (switch)", "")
            if sum(count for _, count in group.parts) > 1:
                yield from (_joined([(cut, 1), (switch, 1)]) for cut in self.of(group.parts[0][0], group.name))

    def _smallest(self, cuts: Iterable[Cut]) -> list[Cut]:
        return self._kept(list(dict.fromkeys(cuts)))

    def _kept(self, found: list[Any]) -> list[Any]:
        spend(PYTHON_STEPS * (2 + len(found) / 2))
        found = sorted([each for each in found if each[0] <= self._max_size], key=itemgetter(0))
        self.is_truncated |= len(found) > self._most
        return found[: self._most]

    def _pivot(self, unit: list[Cut], working: list[Cut], failed: list[Cut]) -> list[Cut]:
        """A cut set that does its work with the unit up has no need of the unit."""
        enough = set(working)
        drafts = self._extended([(cut.size, _EMPTY, cut) for cut in failed if cut not in enough], unit)
        return self._smallest([*working, *map(_finished, self._kept(drafts))])

    def _extended(self, drafts: Sequence[Draft], cuts: Sequence[Cut]) -> list[Draft]:
        """The pairs of a draft and a cut that can be among the smallest. Both are sorted by size."""
        self.is_truncated |= len(drafts) * len(cuts) > self._most
        return [
            (draft[0] + cut.size, draft, cut)
            for rank, cut in enumerate(cuts, 1)
            for draft in drafts[: self._most // rank]
        ]

    def _vote(self, step: Vote, values: Sequence[list[Cut]]) -> list[Cut]:
        needed = sum(step.counts) - step.k + 1
        if needed == 1:
            return self._smallest(cut for member in step.members for cut in values[member])
        if needed > self._max_size:
            return []
        left = sum(step.counts)
        by_failed: dict[int, list[Draft]] = {0: [_EMPTY]}
        for member, count in zip(step.members, step.counts, strict=True):
            left -= count
            found: dict[int, list[Draft]] = {}
            choices: dict[int, list[Cut]] = {}
            for before, drafts in by_failed.items():
                for taken in range(max(0, needed - left - before), min(count, needed - before) + 1):
                    if taken not in choices:
                        choices[taken] = self._of_like(values[member], taken)
                    spend(PYTHON_STEPS * (2 + len(drafts) / 4))
                    found.setdefault(before + taken, []).extend(self._extended(drafts, choices[taken]))
            by_failed = {failed: self._kept(drafts) for failed, drafts in found.items()}
        return self._smallest(map(_finished, by_failed[needed]))

    def _of_like(self, cuts: list[Cut], units: int) -> list[Cut]:
        """The smallest ways to fail this many like units, each by one of `cuts`."""
        if units <= 1 or not cuts:
            return cuts if units else [Cut(0, ())]
        pending: list[tuple[int, tuple[int, ...]]] = [(cuts[0].size * units, ())]  # the choices but for the first cut
        seen, found = set(), list[Cut]()
        while pending and len(found) < self._most:
            size, others = heapq.heappop(pending)
            spend(10 * PYTHON_STEPS * (1 + len(others)))
            found.append(_joined([(cuts[0], units - len(others)), *((cuts[choice], 1) for choice in others)]))
            choices = (*others, 0)[:units]
            for at, choice in enumerate(choices):
                moved = tuple(sorted((*others[:at], choice + 1, *others[at + 1 :])))
                if choice + 1 < len(cuts) and moved not in seen:
                    seen.add(moved)
                    heapq.heappush(pending, (size + cuts[choice + 1].size - cuts[choice].size, moved))
        self.is_truncated |= bool(pending)
        return found


def _single(name: str, group: str) -> Cut:
    return Cut(1, (((name, group), 1),))


def _joined(cuts: Iterable[tuple[Cut, int]]) -> Cut:
    units: dict[Label, int] = {}
    for cut, times in cuts:
        spend(PYTHON_STEPS * (1 + len(cut.units) / 2))
        for label, count in cut.units if times else ():
            units[label] = units.get(label, 0) + count * times
    return Cut(sum(units.values()), tuple(sorted(units.items())))


def _finished(draft: Draft) -> Cut:
    cuts = []
    while draft[2] is not None:
        cuts.append((draft[2], 1))
        draft = draft[1]
    return _joined(cuts)
