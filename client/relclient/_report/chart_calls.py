"""The further calls behind the page's curves. The client computes no figure, so each point comes from the server."""

from typing import NamedTuple

from relapi.durations import HOURS_PER_YEAR
from relapi.v1.board_pb2 import DETAIL_SUMMARY
from relapi.v1.prediction_pb2 import RollupRequest, RollupResponse, SweepRequest, SweepResponse
from relapi.v1.system_pb2 import BlockResult
from relclient._connection import Connection
from relclient._errors import InputError
from relclient._report.charts import ticks

_CURVE_POINTS = 40
_SERVICE_LIFE_HOURS = 20 * HOURS_PER_YEAR
_AMBIENTS_C = range(0, 101, 10)


class ChartData(NamedTuple):
    """The system at many times and at many temperatures. Where the server refused one, its reason."""

    curve: RollupResponse | None = None
    sweep: SweepResponse | None = None
    curve_problem: str = ""
    sweep_problem: str = ""


def chart_data(connection: Connection, request: RollupRequest, response: RollupResponse) -> ChartData:
    """The curves that go with `response`. One that the server refuses does not cost the report."""
    found = ChartData()
    if any(mission.HasField("reliability") for mission in response.system.missions):
        try:
            found = found._replace(curve=connection.prediction.Rollup(_curve_request(request, response.system)))
        except InputError as error:
            found = found._replace(curve_problem=str(error))
    if any(board.conditions.stress for board in response.boards):
        try:
            found = found._replace(sweep=connection.prediction.Sweep(_sweep_request(request, response)))
        except InputError as error:
            found = found._replace(sweep_problem=str(error))
    return found


def _curve_request(request: RollupRequest, system: BlockResult) -> RollupRequest:
    """Times to three mean lives or a service life, whichever is shorter, and at least to the longest mission."""
    life_hours = system.mtbf_hours or system.mttf_hours
    longest_hours = max(mission.time_hours for mission in system.missions)
    end_hours = ticks(0, max(longest_hours, min(3 * (life_hours or longest_hours), _SERVICE_LIFE_HOURS)))[-1]
    curve = RollupRequest(
        system=request.system, conditions=request.conditions, evaluation=request.evaluation, detail=DETAIL_SUMMARY
    )
    # Closer together at the start, where R(t) bends most.
    curve.evaluation.times_hours[:] = [end_hours * (n / _CURVE_POINTS) ** 2 for n in range(1, _CURVE_POINTS + 1)]
    curve.evaluation.failures, curve.evaluation.importance = 0, False
    return curve


def _sweep_request(request: RollupRequest, response: RollupResponse) -> SweepRequest:
    own_c = {board.conditions.ambient_c for board in response.boards if board.conditions.HasField("ambient_c")}
    sweep = SweepRequest(system=request.system, conditions=request.conditions, evaluation=request.evaluation)
    sweep.ambients_c.extend(sorted({*_AMBIENTS_C, *(own_c if len(own_c) == 1 else ())}))
    sweep.evaluation.importance = False
    return sweep
