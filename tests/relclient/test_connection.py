import pickle
import socket
import subprocess
import sys

import grpc
import pytest
from servers import PATIENCE_S, bearer, bom_request, channel_to, clean_environment, closed_port, failure_of, serving

from relapi.v1.parts_pb2 import ListPartClassesRequest, ListPartClassesResponse, PutLibraryEntriesRequest
from relapi.v1.parts_pb2_grpc import PartsServiceServicer, add_PartsServiceServicer_to_server
from relapi.v1.prediction_pb2_grpc import PredictionServiceStub
from relclient._connection import Connection
from relclient._connection_target import parse_target
from relclient._embedded import EmbeddedServer
from relclient._errors import InputError, UnavailableError
from relparts.errors import PartError, StoreUnavailableError
from relserver.serving.access import Access

REQUEST = bom_request("Reference,FPMH\nU1,4\n")


class Flaky(PartsServiceServicer):
    """Raises each of the errors in turn, and then answers."""

    def __init__(self, *errors):
        self.errors, self.calls = errors, 0

    def ListPartClasses(self, request, context):
        self.calls += 1
        if self.calls <= len(self.errors):
            raise self.errors[self.calls - 1]
        return ListPartClassesResponse(total_size=7)

    PutLibraryEntries = ListPartClasses


def serving_parts(servicer, **options):
    return serving(servicer, add_PartsServiceServicer_to_server, **options)


def python(code, **variables):
    done = subprocess.run(
        [sys.executable, "-c", code],
        capture_output=True,
        text=True,
        env=clean_environment(**variables),
        timeout=PATIENCE_S,
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


def test_a_read_is_retried_and_a_write_is_not():
    away = StoreUnavailableError("the database is away")
    with serving_parts(reads := Flaky(away, away)) as address, Connection(address) as client:
        assert client.parts.ListPartClasses(ListPartClassesRequest()).total_size == 7
    with serving_parts(writes := Flaky(away)) as address, Connection(address) as client:  # noqa: SIM117
        with pytest.raises(UnavailableError, match=r"^the database is away$"):
            client.parts.PutLibraryEntries(PutLibraryEntriesRequest())
    assert (reads.calls, writes.calls) == (3, 1)


def test_bad_input_is_not_retried_and_has_its_field_apart_from_its_message():
    servicer = Flaky(PartError('unknown family "é"', "blocks[größe 1%].family"))
    with serving_parts(servicer) as address, Connection(address) as client, pytest.raises(InputError) as raised:
        client.parts.ListPartClasses(ListPartClassesRequest())
    error = pickle.loads(pickle.dumps(raised.value))
    assert (str(error), error.field, error.exit_code) == ('unknown family "é"', "blocks[größe 1%].family", 2)
    assert servicer.calls == 1


@pytest.mark.parametrize(("token", "message"), [(None, "none was sent"), ("wrong", "does not accept")])
def test_a_refused_token_is_bad_input(token, message):
    with (
        serving_parts(Flaky(), tokens={"right": Access.READ_ONLY}) as address,
        Connection(address, token=token) as client,
        pytest.raises(InputError, match=message),
    ):
        client.parts.ListPartClasses(ListPartClassesRequest())


def test_no_server_names_the_address():
    with (
        closed_port() as address,
        Connection(address) as client,
        pytest.raises(UnavailableError, match=address) as raised,
    ):
        client.prediction.Rollup(REQUEST)
    assert raised.value.exit_code == 3


def test_a_server_that_never_answers_ends_at_the_timeout():
    with (
        socket.create_server(("127.0.0.1", 0)) as silent,
        Connection(f"127.0.0.1:{silent.getsockname()[1]}", timeout_s=0.2) as client,
        pytest.raises(UnavailableError, match=r"timeout of 0\.2 s"),
    ):
        client.prediction.Rollup(REQUEST)


def test_a_token_goes_in_clear_beyond_loopback_only_when_asked():
    """The address is only parsed: nothing connects."""
    with pytest.raises(InputError, match="in clear"):
        parse_target("build.example:50051", "secret", None)
    assert parse_target("grpcs://build.example:50051", "secret", None).uses_tls
    assert not parse_target("grpc://build.example:50051", "secret", None).uses_tls
    assert "secret" not in repr(parse_target("[::1]:50051", "secret", None))


@pytest.mark.parametrize(
    ("settings", "field"),
    [
        ({"server": ""}, "server"),
        ({"server": "localhost"}, "server"),
        ({"server": "localhost:65536"}, "server"),
        ({"server": "ftp://localhost:1"}, "server"),
        ({"server": "localhost:1", "db": "sqlite://"}, "db"),
        ({"server": "localhost:1", "token": "two\nlines"}, "token"),
        ({"server": "localhost:1", "ca_file": "absent.pem"}, "ca_file"),
        ({"server": "localhost:1", "ca_file": __file__}, "ca_file"),
        ({"timeout_s": float("nan")}, "timeout_s"),
    ],
)
def test_bad_settings_are_refused_before_any_call(settings, field):
    with pytest.raises(InputError) as raised:
        Connection(**settings)
    assert raised.value.field == field


def test_a_bad_database_is_bad_input():
    with Connection(db="oracle:///parts") as client, pytest.raises(InputError, match="oracle"):
        client.prediction.Rollup(REQUEST)


def test_the_embedded_server_is_closed_to_all_but_its_own_token(shared_db):
    server, other = EmbeddedServer(shared_db), EmbeddedServer(shared_db)
    try:
        with channel_to(server.address) as channel:
            rollup = PredictionServiceStub(channel).Rollup
            for metadata in ([], bearer(other.token)):
                assert failure_of(rollup, REQUEST, metadata=metadata).code() == grpc.StatusCode.UNAUTHENTICATED
            assert rollup(REQUEST, metadata=bearer(server.token)).system.mtbf_hours == pytest.approx(250_000)
    finally:
        server.stop()
        other.stop()


def test_the_embedded_server_is_quiet_uses_no_proxy_and_loads_one_service(shared_db):
    code = f"""
import sys, relclient
from relapi.v1.system_pb2 import Block
with relclient.Client(db={shared_db!r}) as client:
    print(round(client.series((Block(mtbf_hours=100), 4)).system.mtbf_hours), *sys.modules)
"""
    with closed_port() as proxy:
        mtbf_hours, *modules = python(code, grpc_proxy=f"http://{proxy}", no_grpc_proxy="elsewhere.example")
    assert mtbf_hours == "25"
    assert not {
        "grpc_health.v1",
        "grpc_reflection.v1alpha",
        "relserver.servicers.parts",
        "relserver.servicers.batch",
    } & set(modules)


def test_a_remote_client_imports_nothing_of_the_server():
    with serving_parts(Flaky()) as address:
        total, *modules = python(f"""
import sys, relclient
from relapi.v1.parts_pb2 import ListPartClassesRequest
with relclient.Client({address!r}) as client:
    print(client.parts.ListPartClasses(ListPartClassesRequest()).total_size, *sys.modules)
""")
    assert total == "7"
    assert not {"relserver", "relparts", "sqlmodel", "sqlalchemy", "numpy"} & set(modules)
