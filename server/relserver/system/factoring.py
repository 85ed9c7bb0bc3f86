"""Turns a structure with shared units into a circuit, by the factoring theorem.

P(works) = P(unit up) P(works | unit up) + P(unit down) P(works | unit down). Each remainder is simplified and split
into its independent parts, and equal remainders are worked out once.
"""

from collections.abc import Iterable
from typing import NamedTuple

from relserver.system.cases import CaseCircuit
from relserver.system.circuit import Circuit, Pivot, Step, Vote
from relserver.system.limits import MAX_ENUMERATED_UNITS, PYTHON_STEPS, spend

Members = tuple[tuple[int, int], ...]
"""Pairs of a term and a count."""


class _AtLeast(NamedTuple):
    k: int
    members: Members
    units: int


class _Shared(NamedTuple):
    bit: int
    body: int


_DOWN, _UP = 0, 1


class Formula:
    """A structure under construction. Its terms are numbers, and equal terms have the same number."""

    def __init__(self) -> None:
        self._terms: list[_AtLeast | _Shared | None] = [None, None]
        self._masks = [0, 0]  # a bit for each shared unit in the term
        self._numbers: dict[_AtLeast | _Shared, int] = {}
        self._inputs: list[int] = []
        self._shared_units = 0
        self._given: dict[tuple[int, int, int], int] = {}

    def new_input(self) -> int:
        """The circuit's next input. Each mention of it is an independent unit."""
        self._inputs.append(len(self._terms))
        self._terms.append(None)
        self._masks.append(0)
        return self._inputs[-1]

    def shared(self, body: int) -> int:
        """A term that is one physical unit wherever it is mentioned."""
        self._shared_units += 1
        return self._shared(1 << self._shared_units, body)

    def at_least(self, k: int, members: Iterable[tuple[int, int]]) -> int:
        """The term that works while at least `k` of the members do."""
        counts: dict[int, int] = {}
        for term, count in members:
            if term == _UP:
                k -= count
            elif term != _DOWN and count:
                counts[term] = counts.get(term, 0) + count
        spend(PYTHON_STEPS * (4 + len(counts)))
        units = sum(counts.values())
        if k <= 0 or k > units:
            return _UP if k <= 0 else _DOWN
        if k in (1, units) and units > 1:
            counts = self._flattened(counts, is_series=k > 1)
            units = sum(counts.values())
            k = units if k > 1 else 1
        if units == 1:
            return next(iter(counts))
        mask = 0
        for term in counts:
            mask |= self._masks[term]
        return self._number(_AtLeast(k, tuple(sorted(counts.items())), units), mask)

    def _flattened(self, counts: dict[int, int], *, is_series: bool) -> dict[int, int]:
        """Merges series into a series, or parallel into parallel. A second mention of a shared unit adds nothing."""
        flat: dict[int, int] = {}
        for number, count in counts.items():
            term = self._terms[number]
            is_same_kind = isinstance(term, _AtLeast) and term.k == (term.units if is_series else 1)
            for inner, times in term.members if is_same_kind and isinstance(term, _AtLeast) else ((number, 1),):
                flat[inner] = 1 if isinstance(self._terms[inner], _Shared) else flat.get(inner, 0) + count * times
        return flat

    def _shared(self, bit: int, body: int) -> int:
        return body if body in (_UP, _DOWN) else self._number(_Shared(bit, body), bit | self._masks[body])

    def _number(self, term: _AtLeast | _Shared, mask: int) -> int:
        number = self._numbers.setdefault(term, len(self._terms))
        if number == len(self._terms):
            self._terms.append(term)
            self._masks.append(mask)
        return number

    def _restricted(self, number: int, bit: int, state: int) -> int:
        """What is left of a term once a shared unit is known to be up or down."""
        found = self._given.get((number, bit, state))
        if found is None:
            term, masks = self._terms[number], self._masks
            if isinstance(term, _AtLeast):
                members = [(self._restricted(m, bit, state) if masks[m] & bit else m, n) for m, n in term.members]
                found = self.at_least(term.k, members)
            else:
                assert term is not None
                found = state if term.bit == bit else self._shared(term.bit, self._restricted(term.body, bit, state))
            self._given[number, bit, state] = found
        return found

    def _body(self, number: int, bit: int) -> int:
        while not (isinstance(term := self._terms[number], _Shared) and term.bit == bit):
            assert term is not None
            number = (
                term.body if isinstance(term, _Shared) else next(m for m, _ in term.members if self._masks[m] & bit)
            )
        return term.body

    def _plan(self, number: int) -> Step:
        """The step that gives a term from simpler terms."""
        term = self._terms[number]
        if term is None:
            return number == _UP
        if isinstance(term, _Shared):
            return Vote(1, [term.body], [1])
        spend(PYTHON_STEPS * (10 + len(term.members)))
        seen = tangled = 0
        for member, count in term.members:
            mask = self._masks[member]
            tangled |= mask if count > 1 else mask & seen
            seen |= mask
        if not tangled:
            return Vote(term.k, [member for member, _ in term.members], [count for _, count in term.members])
        if step := self._split(term) if term.k in (1, term.units) else self._peel(term, tangled):
            return step
        bit = tangled & -tangled  # the first made, so no other shared unit is inside it
        return Pivot(self._body(number, bit), self._restricted(number, bit, _UP), self._restricted(number, bit, _DOWN))

    def _split(self, term: _AtLeast) -> Vote | None:
        """A series or parallel block as a vote of parts that share nothing, if it has several."""
        free = [pair for pair in term.members if not self._masks[pair[0]]]
        parts: dict[int, list[tuple[int, int]]] = {}
        for pair in term.members:
            if mask := self._masks[pair[0]]:
                joined = [pair]
                for other in [other for other in parts if other & mask]:
                    mask |= other
                    joined, rest = parts.pop(other), joined
                    joined += rest
                parts[mask] = joined
        if len(parts) == 1 and not free:
            return None
        for part in parts.values():
            free.append((self.at_least(sum(count for _, count in part) if term.k > 1 else 1, part), 1))
        counts = [count for _, count in free]
        return Vote(sum(counts) if term.k > 1 else 1, [member for member, _ in free], counts)

    def _peel(self, term: _AtLeast, tangled: int) -> Pivot | None:
        """Takes one independent unit out of a K-of-N, so that remainders differ in K, not in which are left."""
        free = [(member, count) for member, count in term.members if not self._masks[member] & tangled]
        if not free or 2 * sum(count for _, count in free) > 2 ** tangled.bit_count():
            return None
        unit = free[0][0]
        rest = [(member, count - (member == unit)) for member, count in term.members]
        return Pivot(unit, self.at_least(term.k - 1, rest), self.at_least(term.k, rest))

    def circuit(self, top: int) -> Circuit:
        """The circuit of a term."""
        values = {term: value for value, term in enumerate(self._inputs)}
        steps: list[Step] = []
        plans: dict[int, Step] = {}
        pending = [top]
        while pending:
            if (number := pending[-1]) in values:
                pending.pop()
            elif number not in plans:
                plan = plans[number] = self._plan(number)
                pending += plan.members if isinstance(plan, Vote) else plan if isinstance(plan, Pivot) else ()
            elif isinstance(term := self._terms[number], _Shared):
                values[number] = values[term.body]
            else:
                plan = plans[number]
                if isinstance(plan, Vote):
                    plan = Vote(plan.k, [values[member] for member in plan.members], plan.counts)
                elif isinstance(plan, Pivot):
                    plan = Pivot(*(values[part] for part in plan))
                values[number] = len(self._inputs) + len(steps)
                steps.append(plan)
        return Circuit(steps or [Vote(1, [values[top]], [1])])

    def cases(self, top: int) -> CaseCircuit | None:
        """The circuit that enumerates the states of the shared units, if they are few and each is an input."""
        values = {term: value for value, term in enumerate(self._inputs)}
        votes: list[Vote] = []
        shared: list[int] = []

        def value(number: int) -> int:
            if number not in values:
                term = self._terms[number]
                if isinstance(term, _AtLeast):
                    votes.append(
                        Vote(term.k, [value(member) for member, _ in term.members], [n for _, n in term.members])
                    )
                    values[number] = len(self._inputs) + len(votes) - 1
                elif term:
                    values[number] = value(term.body)
                    shared.append(values[number])
            return values[number]

        value(top)
        is_possible = len(shared) <= MAX_ENUMERATED_UNITS and all(unit < len(self._inputs) for unit in shared)
        return CaseCircuit(votes, shared) if is_possible else None
