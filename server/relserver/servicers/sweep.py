"""The Sweep call: one system at each pair of an environment and a temperature."""

from dataclasses import replace
from itertools import product

from relapi.v1.prediction_pb2 import SweepPoint, SweepRequest, SweepResponse
from relapi.v1.rating_pb2 import Conditions, Phase
from relparts.store import Store
from relserver.errors import InputError, LimitError
from relserver.servicers.resolving import Resolved, Resolver
from relserver.servicers.settings_messages import distinct
from relserver.servicers.system_messages import evaluation_from_message, result_to_message
from relserver.system import evaluate

MAX_POINTS = 1000
_NOT_IN_217E = "MF"


def sweep(store: Store, request: SweepRequest) -> SweepResponse:
    evaluation = replace(evaluation_from_message(request.evaluation), brief=True, importance=False)
    environments, ambients = _environments(store, request), request.ambients_c or [None]
    if (count := len(environments) * len(ambients)) > MAX_POINTS:
        raise LimitError(f"a sweep of {count:,} points is over the limit of {MAX_POINTS:,}", "ambients_c")
    if not any(block.HasField("board") for block in request.system.blocks):
        raise InputError("a sweep moves the rates of BOMs, and this system has none", "system")
    if request.ambients_c and not any(conditions.stress for conditions in _all_conditions(request)):
        raise InputError("a parts count does not depend on temperature: add --stress", "conditions.stress")
    resolver = Resolver(store)
    response = SweepResponse()
    seen: set[str] = set()
    worst = (0, 0, 0)
    for environment, ambient_c in product(environments, ambients):
        forced = Conditions(environment=environment, ambient_c=ambient_c)
        resolved = resolver.resolve(request.system, request.conditions, forced)
        outcome = evaluate(resolved.system, evaluation)
        point = _point(resolved, ambient_c)
        point.system.CopyFrom(result_to_message(outcome.system))
        warnings = [*resolved.warnings, *outcome.warnings, *_pinned(request)]
        # A warning's figures differ from point to point, so only a point with more to warn of adds its own.
        counts = (point.unrated_lines, point.overstressed_lines, len(warnings))
        if any(count > most for count, most in zip(counts, worst, strict=True)):
            where = f"{_place(point)}: " if response.points else ""
            response.warnings.extend(where + warning for warning in warnings if warning not in seen)
            seen.update(warnings)
            worst = (max(counts[0], worst[0]), max(counts[1], worst[1]), max(counts[2], worst[2]))
        response.points.append(point)
    response.conditions.extend(distinct(_fixed(board.conditions, request) for board in resolved.boards))
    return response


def _place(point: SweepPoint) -> str:
    ambient = f"at {point.ambient_c:g} °C" if point.HasField("ambient_c") else ""
    return " ".join(filter(None, [point.environment and f"in {point.environment}", ambient]))


def _fixed(used: Conditions, request: SweepRequest) -> Conditions:
    """What is the same at every point. The default ambient goes with the environment."""
    fixed = Conditions()
    fixed.CopyFrom(used)
    settings: list[Conditions | Phase] = [fixed, *fixed.phases]
    for setting in settings:
        if request.environments:
            setting.environment = ""
        if request.ambients_c or (request.environments and not request.conditions.HasField("ambient_c")):
            setting.ClearField("ambient_c")
    return fixed


def _all_conditions(request: SweepRequest) -> list[Conditions]:
    return [request.conditions, *(block.board.conditions for block in request.system.blocks)]


def _environments(store: Store, request: SweepRequest) -> list[str]:
    if [code.lower() for code in request.environments] != ["all"]:
        return list(request.environments) or [""]
    is_217e = any(conditions.edition.upper().endswith("E") for conditions in _all_conditions(request))
    return [code for code in store.handbook().environments if not (is_217e and code == _NOT_IN_217E)]


def _point(resolved: Resolved, ambient_c: float | None) -> SweepPoint:
    environments = {board.conditions.environment for board in resolved.boards}
    boards = [board.rated for board in resolved.boards]
    return SweepPoint(
        environment=environments.pop() if len(environments) == 1 else "",
        ambient_c=ambient_c,
        unrated_lines=sum(board.unrated_lines for board in boards),
        overstressed_lines=sum(
            len(lines)
            for board in boards
            for part, lines in zip(board.parts, board.lines, strict=True)
            if part.overstress
        ),
    )


def _pinned(request: SweepRequest) -> list[str]:
    phases = [phase for conditions in _all_conditions(request) for phase in conditions.phases]
    names = [
        phase.name
        for phase in phases
        if (request.environments and phase.environment) or (request.ambients_c and phase.HasField("ambient_c"))
    ]
    return [f"these phases keep their own environment or temperature: {', '.join(names)}"] if names else []
