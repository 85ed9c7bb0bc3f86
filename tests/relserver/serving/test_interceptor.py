"""The interceptor, around servicers that fail or wait on demand."""

import logging
import threading
import time
from contextlib import contextmanager

import grpc
import pytest
from servers import PATIENCE_S, channel_to, failure_of, serving, wait_until

from relapi.v1.prediction_pb2 import RollupRequest, RollupResponse
from relapi.v1.prediction_pb2_grpc import PredictionServiceServicer, PredictionServiceStub
from relclient._connection import Connection
from relclient._errors import InputError as ClientInputError
from relparts.errors import PartError, StoreUnavailableError
from relserver.cancellation import checkpoint
from relserver.errors import AbandonedError, InputError, LimitError, NotFoundError

Code = grpc.StatusCode


class Raising(PredictionServiceServicer):
    def __init__(self, error):
        self.error = error

    def Rollup(self, request, context):
        raise self.error


class Working(PredictionServiceServicer):
    """Works until it is released or abandoned."""

    def __init__(self):
        self.started, self.released, self.abandoned = threading.Event(), threading.Event(), threading.Event()

    def Rollup(self, request, context):
        self.started.set()
        give_up = time.monotonic() + PATIENCE_S
        try:
            while not self.released.wait(0.005) and time.monotonic() < give_up:
                checkpoint()
        except AbandonedError:
            self.abandoned.set()
            raise
        return RollupResponse(warnings=["done"])


@contextmanager
def stub_of(servicer, **limits):
    with serving(servicer, **limits) as address, channel_to(address) as channel:
        yield PredictionServiceStub(channel)


@pytest.mark.parametrize(
    ("error", "code", "details"),
    [
        (InputError("k is above n", "k"), Code.INVALID_ARGUMENT, "k: k is above n"),
        (PartError("no such grade", "conditions.quality"), Code.INVALID_ARGUMENT, "conditions.quality: no such grade"),
        (InputError("the file is empty"), Code.INVALID_ARGUMENT, "the file is empty"),
        (NotFoundError("no such class", "id"), Code.NOT_FOUND, "id: no such class"),
        (LimitError("too many lines", "bom"), Code.RESOURCE_EXHAUSTED, "bom: too many lines"),
        (StoreUnavailableError("the database is away"), Code.UNAVAILABLE, "the database is away"),
    ],
)
def test_each_error_has_its_status_and_names_its_field(error, code, details):
    with stub_of(Raising(error)) as stub:
        failure = failure_of(stub.Rollup, RollupRequest())
    assert (failure.code(), failure.details()) == (code, details)
    assert dict(failure.trailing_metadata()).get("relpredict-field", "") == getattr(error, "field", "")


def test_an_unexpected_error_reaches_the_log_and_not_the_caller(caplog):
    with stub_of(Raising(KeyError("/secret/path"))) as stub:
        failure = failure_of(stub.Rollup, RollupRequest())
    assert failure.code() == Code.INTERNAL
    assert "secret" not in failure.details()
    assert "Traceback" in caplog.text
    assert "/secret/path" in caplog.text


@pytest.mark.parametrize("letter", ["x", "阻", "%", "\n", "\ud800"])
def test_a_huge_message_is_clipped_and_keeps_its_status_and_both_ends(letter):
    error = InputError(f"row 4: {letter * 100_000} must be a number", f"blocks[{letter * 10_000}]")
    with serving(Raising(error)) as address, Connection(address) as client, pytest.raises(ClientInputError) as raised:
        client.prediction.Rollup(RollupRequest())
    assert raised.value.code == "INVALID_ARGUMENT"
    assert str(raised.value).startswith("row 4: ")
    assert str(raised.value).endswith(" must be a number")
    assert raised.value.field.startswith("blocks[")


def test_bytes_that_are_no_message_are_an_invalid_argument():
    with serving(Working()) as address, channel_to(address) as channel:
        failure = failure_of(channel.unary_unary("/relapi.v1.PredictionService/Rollup"), b"\xff\xff\xff")
    assert failure.code() == Code.INVALID_ARGUMENT


def test_work_stops_at_its_deadline(caplog):
    caplog.set_level(logging.INFO, "relserver")
    servicer = Working()
    with stub_of(servicer) as stub:
        assert failure_of(stub.Rollup, RollupRequest(), timeout=1.5).code() == Code.DEADLINE_EXCEEDED
        assert servicer.abandoned.wait(PATIENCE_S)
        wait_until(lambda: "Rollup DEADLINE_EXCEEDED" in caplog.text)


def test_work_stops_when_cancelled_and_frees_its_place(caplog):
    caplog.set_level(logging.INFO, "relserver")
    servicer = Working()
    with stub_of(servicer, max_calls=1) as stub:
        call = stub.Rollup.future(RollupRequest())
        assert servicer.started.wait(PATIENCE_S)
        call.cancel()
        wait_until(lambda: "Rollup CANCELLED" in caplog.text)
        assert servicer.abandoned.is_set()
        servicer.released.set()
        wait_until(lambda: stub.Rollup.future(RollupRequest()).code() == Code.OK)


def test_work_stops_at_the_servers_own_limit_of_time():
    with stub_of(Working(), max_call_s=0.05) as stub:
        failure = failure_of(stub.Rollup, RollupRequest())
    assert failure.code() == Code.RESOURCE_EXHAUSTED
    assert "limit of time" in failure.details()


def test_a_call_past_the_limit_on_calls_is_refused_and_marked_for_retry():
    servicer = Working()
    with stub_of(servicer, max_calls=1) as stub:
        first = stub.Rollup.future(RollupRequest())
        assert servicer.started.wait(PATIENCE_S)
        refused = failure_of(stub.Rollup, RollupRequest())
        servicer.released.set()
        assert first.result().warnings == ["done"]
        assert stub.Rollup(RollupRequest()).warnings == ["done"]
    assert refused.code() == Code.RESOURCE_EXHAUSTED
    assert "relpredict-retry" in dict(refused.trailing_metadata())


def test_a_request_past_the_limit_of_size_is_refused():
    servicer = Working()
    servicer.released.set()
    with stub_of(servicer, max_request_mib=1) as stub:
        assert stub.Rollup(RollupRequest(system={"top": "x" * 1_000_000})).warnings == ["done"]
        assert failure_of(stub.Rollup, RollupRequest(system={"top": "x" * 1_100_000})).code() == Code.RESOURCE_EXHAUSTED


def test_the_default_limits_pass_the_size_of_a_million_lines_both_ways():
    class Echo(PredictionServiceServicer):
        def Rollup(self, request, context):
            return RollupResponse(warnings=[request.system.top])

    with serving(Echo()) as address, Connection(address) as client:
        response = client.prediction.Rollup(RollupRequest(system={"top": "x" * 160_000_000}))
    assert len(response.warnings[0]) == 160_000_000
