"""The `relserver` command."""

import gc
import logging
import os
import signal
import sys
import time
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

import click

from relapi.wire import is_loopback, split_address
from relparts.errors import PartError, StoreUnavailableError
from relserver.errors import InputError
from relserver.serving.limits import Limits

if TYPE_CHECKING:
    from relserver.serving.standalone import StandaloneServer

_FILE = click.Path(dir_okay=False, path_type=Path)
_STOP_SIGNALS = ("SIGTERM", "SIGINT", "SIGBREAK")  # the last is Windows' Ctrl-Break
_SIGNAL_PERIOD_S = 0.1
_ALLOCATIONS_BETWEEN_COLLECTIONS = 50_000  # a large BOM makes many objects and no cycles

_log = logging.getLogger("relserver")


@click.command(context_settings={"help_option_names": ["-h", "--help"], "show_default": True})
@click.option("--listen", metavar="HOST:PORT", default="127.0.0.1:50051", help="Port 0 takes any free port.")
@click.option(
    "--db",
    metavar="URL",
    envvar="RELPREDICT_DB",
    show_envvar=True,
    help="sqlite:///FILE or postgresql+psycopg://HOST/NAME. Default: SQLite in your data folder.",
)
@click.option("--token-file", type=_FILE, help="Read-write tokens, one a line. Default: RELPREDICT_TOKEN.")
@click.option("--read-only-token-file", type=_FILE, help="Read-only tokens. Default: RELPREDICT_READ_ONLY_TOKEN.")
@click.option("--tls-cert", type=_FILE, envvar="RELPREDICT_TLS_CERT", show_envvar=True, help="PEM certificate chain.")
@click.option("--tls-key", type=_FILE, envvar="RELPREDICT_TLS_KEY", show_envvar=True, help="Its PEM private key.")
@click.option("--insecure", is_flag=True, help="Allow listening beyond loopback without both TLS and tokens.")
@click.option(
    "--max-request-mib",
    type=click.IntRange(1, 2047),
    metavar="N",
    default=Limits.max_request_mib,
    help="The largest request.",
)
@click.option("--max-calls", type=click.IntRange(1, 4096), metavar="N", default=Limits.max_calls, help="Calls at once.")
@click.option(
    "--max-call-seconds", type=click.IntRange(1, 10**6), metavar="N", default=600, help="The longest work on a request."
)
@click.option(
    "--grace-seconds",
    type=click.IntRange(0, 10**6),
    metavar="N",
    default=60,
    help="How long calls in flight have to finish after SIGTERM or Ctrl-C.",
)
@click.version_option(package_name="relpredict")
def main(
    listen: str,
    db: str | None,
    token_file: Path | None,
    read_only_token_file: Path | None,
    tls_cert: Path | None,
    tls_key: Path | None,
    insecure: bool,
    max_request_mib: int,
    max_calls: int,
    max_call_seconds: int,
    grace_seconds: int,
) -> None:
    """Serve reliability predictions and a shared parts library over gRPC.

    The address is printed once the server is ready, and each call is logged on standard error.

    \b
    Examples:
      relserver --listen 127.0.0.1:50051
      relserver --listen 0.0.0.0:50051 --token-file tokens.txt \\
          --tls-cert cert.pem --tls-key key.pem
    """
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")  # gRPC's own log would repeat ours
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    from relserver.serving.credentials import read_certificate, read_tokens

    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", datefmt="%Y-%m-%dT%H:%M:%S%z")
    _log.setLevel(logging.INFO)
    try:
        tokens = read_tokens(token_file, read_only_token_file)
        certificate = read_certificate(tls_cert, tls_key)
        check_exposure(listen, has_tls=certificate is not None, has_tokens=bool(tokens), insecure=insecure)

        from relparts.store import open_store
        from relserver.serving.standalone import StandaloneServer

        with closing(open_store(db)) as store:
            limits = Limits(max_request_mib, max_calls, max_call_seconds)
            _serve_until_signal(StandaloneServer(store, listen, tokens, certificate, limits), grace_seconds)
    except (InputError, PartError, StoreUnavailableError) as error:
        click.echo(f"error: {error}", err=True)
        sys.exit(3 if isinstance(error, StoreUnavailableError) else 2)


def check_exposure(listen: str, *, has_tls: bool, has_tokens: bool, insecure: bool) -> None:
    """Refuse an address that other machines can reach, unless it is protected or the user insists."""
    try:
        host, _ = split_address(listen)
    except ValueError as error:
        raise InputError(f"--listen {error}") from None
    needs = {"TLS (--tls-cert, --tls-key)": has_tls, "tokens (--token-file)": has_tokens}
    missing = " and ".join(need for need, is_met in needs.items() if not is_met)
    if missing and not is_loopback(host):
        if not insecure:
            raise InputError(f"{listen} is beyond loopback, which needs {missing}. To do without, add --insecure")
        _log.warning("listening beyond loopback without %s", missing)


def _serve_until_signal(server: "StandaloneServer", grace_s: int) -> None:
    """The first signal lets calls in flight finish, and a second cancels them."""
    received: list[int] = []
    for name in _STOP_SIGNALS:
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda number, _: received.append(number))
    click.echo(f"relserver listening on {server.address}")
    while not received:  # polled, since on Windows no signal interrupts a wait on a lock
        time.sleep(_SIGNAL_PERIOD_S)
    stopped = server.stop(grace_s)
    _log.info("stopping: calls in flight have %d s to finish", grace_s)
    while not stopped.wait(_SIGNAL_PERIOD_S):
        if len(received) > 1:
            server.stop(0)


if __name__ == "__main__":
    main()
