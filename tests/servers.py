"""Helpers for tests that run a server, always on loopback."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import grpc
import pytest

from relapi.v1.board_pb2 import Bom
from relapi.v1.prediction_pb2 import RollupRequest
from relapi.v1.prediction_pb2_grpc import add_PredictionServiceServicer_to_server
from relapi.v1.system_pb2 import Block, BoardLeaf, System
from relserver.serving.access import Tokens
from relserver.serving.limits import Limits
from relserver.serving.server import build_server

PATIENCE_S = 120


def need(is_present, what):
    """Skip a test that lacks something optional, except in CI."""
    if not is_present:
        (pytest.fail if os.environ.get("RELPREDICT_REQUIRE_ALL") else pytest.skip)(f"needs {what}")


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return value


def bom_request(text, name="board.csv"):
    return RollupRequest(
        system=System(blocks=[Block(name="board", board=BoardLeaf(bom=Bom(name=name, content=text.encode())))])
    )


def bearer(token):
    return [("authorization", f"Bearer {token}")]


def channel_to(address):
    return grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1)])


def failure_of(call, *args, **options):
    with pytest.raises(grpc.RpcError) as raised:
        call(*args, **options)
    return raised.value


@contextmanager
def closed_port():
    """An address that is ours, and on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{held.getsockname()[1]}"


@contextmanager
def serving(servicer, add=add_PredictionServiceServicer_to_server, tokens=None, **limits):
    """The address of a server in this process, with the real interceptor around a servicer of the test's."""
    server = build_server([], Tokens(tokens or {}), Limits(**limits))
    add(servicer, server)
    port = server.add_insecure_port("127.0.0.1:0")
    server.start()
    try:
        yield f"127.0.0.1:{port}"
    finally:
        server.stop(None).wait()


def clean_environment(**variables):
    return {name: value for name, value in os.environ.items() if not name.startswith("RELPREDICT_")} | variables


@dataclass
class Relserver:
    process: subprocess.Popen
    address: str
    log_file: Path

    def log(self):
        return self.log_file.read_text(encoding="utf-8", errors="replace")


@contextmanager
def relserver(folder, db, *args, **variables):
    """The real command, in a process of its own."""
    command = [sys.executable, "-m", "relserver.main", "--listen", "127.0.0.1:0", "--db", db, *map(str, args)]
    log_file = folder / "relserver.log"
    with (
        log_file.open("wb") as log,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, env=clean_environment(**variables)) as process,
    ):
        try:
            line = process.stdout.readline().decode()
            assert line.startswith("relserver listening on 127.0.0.1:"), log_file.read_text(errors="replace")
            yield Relserver(process, line.split()[-1], log_file)
        finally:
            process.kill()


def make_certificate(folder, name="server"):
    """A self-signed certificate for loopback, and its key."""
    need(shutil.which("openssl"), "the openssl command")
    cert, key = folder / f"{name}.pem", folder / f"{name}.key"
    options = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=relserver"
    files = ["-addext", "subjectAltName=IP:127.0.0.1,DNS:localhost", "-out", cert, "-keyout", key]
    subprocess.run(["openssl", *options.split(), *files], check=True, capture_output=True)
    return cert, key
