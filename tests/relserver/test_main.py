"""The relserver command, mostly as a process of its own."""

import queue
import signal
import socket
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import grpc
import pytest
from google.protobuf.descriptor_pb2 import MethodOptions
from grpc_health.v1 import health_pb2
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse
from grpc_health.v1.health_pb2_grpc import HealthStub
from grpc_reflection.v1alpha import reflection_pb2
from grpc_reflection.v1alpha.reflection_pb2_grpc import ServerReflectionStub
from servers import (
    PATIENCE_S,
    bearer,
    bom_request,
    channel_to,
    clean_environment,
    failure_of,
    make_certificate,
    relserver,
    wait_until,
)

import relapi.v1
from relapi.v1.batch_pb2 import RollupEachRequest
from relapi.v1.batch_pb2_grpc import BatchServiceStub
from relapi.v1.prediction_pb2_grpc import PredictionServiceStub
from relclient._connection import Connection
from relclient._errors import UnavailableError
from relserver.errors import InputError
from relserver.main import check_exposure

Code = grpc.StatusCode
WRITER, READER = "writer-2c1f0e7a9b", "reader-8d4b6a3c5e"
REQUEST = bom_request("Reference,FPMH\nU1,4\n")
PROTOS = sorted(Path(relapi.v1.__file__).parent.glob("*.proto"))
OUR_FILES = [import_module(f"relapi.v1.{proto.stem}_pb2").DESCRIPTOR for proto in PROTOS]

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGTERM that a process can catch")


def methods_of(*files):
    services = [service for file in files for service in file.services_by_name.values()]
    return {f"/{service.full_name}/{method.name}": method for service in services for method in service.methods}


def code_of(channel, method, metadata):
    """Sends one empty message, which is a valid one of any type, to a method of any shape."""
    call = channel.stream_stream(method)(iter([b""]), metadata=metadata, timeout=PATIENCE_S)
    try:
        next(call, None)
    except grpc.RpcError as failure:
        return failure.code()
    finally:
        call.cancel()
    return Code.OK


def refusal(*args, **variables):
    command = [sys.executable, "-m", "relserver.main", *map(str, args)]
    done = subprocess.run(
        command, capture_output=True, text=True, env=clean_environment(**variables), timeout=PATIENCE_S
    )
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1), done.stderr
    return done.stderr


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("server")
    (folder / "tokens").write_text(f"# the team\r\nanother\r\n{WRITER}\r\n", encoding="utf-16")
    db = f"sqlite:///{folder / 'parts.db'}"
    with relserver(folder, db, "--token-file", folder / "tokens", RELPREDICT_READ_ONLY_TOKEN=READER) as server:
        yield server


@pytest.fixture(scope="module")
def channel(server):
    with channel_to(server.address) as channel:
        yield channel


@pytest.mark.parametrize(
    "metadata", [[], bearer("wrong"), bearer(WRITER[:-1]), bearer(""), [("authorization", f"Basic {WRITER}")]]
)
def test_a_wrong_or_missing_token_is_refused_on_every_rpc_but_the_health_check(channel, metadata):
    methods = methods_of(*OUR_FILES, health_pb2.DESCRIPTOR, reflection_pb2.DESCRIPTOR)
    codes = {method: code_of(channel, method, metadata) for method in methods}
    assert codes.pop("/grpc.health.v1.Health/Check") == Code.OK
    assert "/relapi.v1.PartsService/ImportLibrary" in codes
    assert codes == dict.fromkeys(codes, Code.UNAUTHENTICATED)


def test_a_read_only_token_is_refused_just_where_a_method_has_side_effects(channel):
    methods = methods_of(*OUR_FILES)
    writes = {name for name, m in methods.items() if m.GetOptions().idempotency_level != MethodOptions.NO_SIDE_EFFECTS}
    assert "/relapi.v1.PartsService/PutLibraryEntries" in writes
    assert {name for name in methods if code_of(channel, name, bearer(READER)) == Code.PERMISSION_DENIED} == writes


def test_every_method_is_served_and_takes_an_empty_request_without_a_fault(channel):
    codes = {method: code_of(channel, method, bearer(WRITER)) for method in methods_of(*OUR_FILES)}
    assert {
        method for method in codes if codes[method] not in (Code.OK, Code.INVALID_ARGUMENT, Code.NOT_FOUND)
    } == set()


def test_reflection_describes_every_service_and_each_is_healthy(channel):
    def ask(**question):
        requests = iter([reflection_pb2.ServerReflectionRequest(**question)])
        return next(ServerReflectionStub(channel).ServerReflectionInfo(requests, metadata=bearer(READER)))

    ours = {service.full_name for file in OUR_FILES for service in file.services_by_name.values()}
    assert ours < {service.name for service in ask(list_services="").list_services_response.service}
    for name in ours:
        assert ask(file_containing_symbol=name).file_descriptor_response.file_descriptor_proto
        assert HealthStub(channel).Check(HealthCheckRequest(service=name)).status == HealthCheckResponse.SERVING
    assert failure_of(HealthStub(channel).Check, HealthCheckRequest(service="other")).code() == Code.NOT_FOUND


def test_each_call_is_one_line_of_the_log_with_no_secret(server, channel):
    def lines():
        return [line for line in server.log().splitlines() if "PredictionService/Rollup " in line]

    before = len(lines())
    rollup = PredictionServiceStub(channel).Rollup
    assert rollup(REQUEST, metadata=bearer(READER)).system.mtbf_hours == pytest.approx(250_000)
    failure_of(rollup, bom_request("Reference,Qty\nR1,-4\n", "confidential.csv"), metadata=bearer(WRITER))
    failure_of(rollup, REQUEST, metadata=bearer("mistyped-secret"))
    assert [line.split()[3] for line in lines()[before:]] == ["OK", "INVALID_ARGUMENT", "UNAUTHENTICATED"]
    assert not [secret for secret in (WRITER, READER, "mistyped", "confidential") if secret in server.log()]


@posix_only
def test_sigterm_finishes_the_calls_in_flight_and_exits_0(tmp_path, shared_db):
    with relserver(tmp_path, shared_db) as server, channel_to(server.address) as channel:
        watch = HealthStub(channel).Watch(HealthCheckRequest())
        assert next(watch).status == HealthCheckResponse.SERVING
        requests = queue.Queue()
        answers = BatchServiceStub(channel).RollupEach(iter(requests.get, None), timeout=PATIENCE_S)
        requests.put(RollupEachRequest(id="before", rollup=REQUEST))
        assert next(answers).id == "before"

        server.process.send_signal(signal.SIGTERM)
        wait_until(lambda: "stopping" in server.log())
        assert [response.status for response in watch] == [HealthCheckResponse.NOT_SERVING]
        with Connection(server.address) as late, pytest.raises(UnavailableError):
            late.prediction.Rollup(REQUEST)
        requests.put(RollupEachRequest(id="after", rollup=REQUEST))
        requests.put(None)
        assert [answer.rollup.system.mtbf_hours for answer in answers] == [pytest.approx(250_000)]
        assert server.process.wait(PATIENCE_S) == 0
    assert "Traceback" not in server.log()


@posix_only
def test_a_second_signal_cancels_the_calls_in_flight(tmp_path, shared_db):
    with relserver(tmp_path, shared_db, "--grace-seconds", 9999) as server, channel_to(server.address) as channel:
        requests = queue.Queue()
        answers = BatchServiceStub(channel).RollupEach(iter(requests.get, None))
        requests.put(RollupEachRequest(rollup=REQUEST))
        next(answers)
        server.process.send_signal(signal.SIGINT)
        wait_until(lambda: "stopping" in server.log())
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(PATIENCE_S) == 0
        assert failure_of(next, answers).code() in (Code.UNAVAILABLE, Code.CANCELLED)
        requests.put(None)


def test_tls_serves_only_those_who_use_it_and_trust_the_certificate(tmp_path, shared_db):
    cert, key = make_certificate(tmp_path)
    other_cert, _ = make_certificate(tmp_path, "other")
    with relserver(tmp_path, shared_db, "--tls-cert", cert, "--tls-key", key, RELPREDICT_TOKEN=WRITER) as server:
        with Connection(server.address, token=WRITER, ca_file=cert) as client:
            assert client.prediction.Rollup(REQUEST).system.mtbf_hours == pytest.approx(250_000)
        for address, ca_file, cause in [
            (server.address, None, "If it uses TLS"),
            (server.address, other_cert, "(?i)certificate"),
            (f"grpcs://{server.address}", None, "(?i)certificate"),
        ]:
            with (
                Connection(address, token=WRITER, ca_file=ca_file) as client,
                pytest.raises(UnavailableError, match=cause),
            ):
                client.prediction.Rollup(REQUEST)


def test_health_follows_the_database(tmp_path, postgres):
    with relserver(tmp_path, postgres.new_database()) as server, channel_to(server.address) as channel:
        watch = HealthStub(channel).Watch(HealthCheckRequest(), timeout=PATIENCE_S)
        assert next(watch).status == HealthCheckResponse.SERVING
        postgres.stop()
        try:
            assert next(watch).status == HealthCheckResponse.NOT_SERVING
            answers = BatchServiceStub(channel).RollupEach(iter([RollupEachRequest(rollup=REQUEST)]))
            assert failure_of(next, answers).code() == Code.UNAVAILABLE
        finally:
            postgres.start()
        assert next(watch).status == HealthCheckResponse.SERVING


def test_a_busy_port_is_an_error(server, shared_db):
    assert "in use" in refusal("--listen", server.address, "--db", shared_db)
    with socket.create_server(("127.0.0.1", 0)) as other:
        assert "in use" in refusal("--listen", f"localhost:{other.getsockname()[1]}", "--db", shared_db)


def test_bad_settings_are_one_line_each(shared_db):
    assert "HOST:PORT" in refusal("--listen", "50051", "--db", shared_db)
    assert "holds no token" in refusal("--listen", "127.0.0.1:0", "--db", shared_db, RELPREDICT_TOKEN="")
    assert "oracle" in refusal("--listen", "127.0.0.1:0", "--db", "oracle:///parts")


@pytest.mark.parametrize("listen", ["0.0.0.0:50051", "[::]:50051", "build.example:50051", "localhost.example:1"])
def test_beyond_loopback_needs_both_tls_and_tokens_or_the_flag(listen):
    """The check alone: nothing listens."""
    with pytest.raises(InputError, match=r"needs tokens.*--insecure"):
        check_exposure(listen, has_tls=True, has_tokens=False, insecure=False)
    with pytest.raises(InputError, match=r"needs TLS.*--insecure"):
        check_exposure(listen, has_tls=False, has_tokens=True, insecure=False)
    check_exposure(listen, has_tls=True, has_tokens=True, insecure=False)
    check_exposure(listen, has_tls=False, has_tokens=False, insecure=True)


def test_the_command_makes_that_check_before_anything_else():
    """The database is a bad one, so that the command could not listen even without the check."""
    assert "beyond loopback" in refusal("--listen", "0.0.0.0:0", "--db", "oracle:///parts")
