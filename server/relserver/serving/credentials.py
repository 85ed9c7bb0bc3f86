"""Reads a server's tokens and certificate. No error quotes what a file holds."""

import os
import ssl
from pathlib import Path

import grpc

from relapi.wire import is_token
from relserver.errors import InputError
from relserver.serving.access import Access, Tokens

_VARIABLES = {Access.READ_WRITE: "RELPREDICT_TOKEN", Access.READ_ONLY: "RELPREDICT_READ_ONLY_TOKEN"}


def read_tokens(read_write_file: Path | None, read_only_file: Path | None) -> Tokens:
    """Each kind of token comes from its file if there is one, and otherwise from its environment variable."""
    read_write = _tokens(read_write_file, _VARIABLES[Access.READ_WRITE])
    read_only = _tokens(read_only_file, _VARIABLES[Access.READ_ONLY])
    if read_write & read_only:
        raise InputError("the same token is given as read-write and as read-only")
    return Tokens(dict.fromkeys(read_write, Access.READ_WRITE) | dict.fromkeys(read_only, Access.READ_ONLY))


def read_certificate(cert_file: Path | None, key_file: Path | None) -> grpc.ServerCredentials | None:
    if cert_file is None and key_file is None:
        return None
    if cert_file is None or key_file is None:
        raise InputError("TLS needs both --tls-cert and --tls-key")
    cert_pem, key_pem = _read(cert_file), _read(key_file)
    try:  # gRPC would only say that it cannot listen
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(cert_file, key_file, password="")
    except ssl.SSLError:
        raise InputError(f"{cert_file} and {key_file} must be a PEM certificate and its unencrypted key") from None
    return grpc.ssl_server_credentials([(key_pem, cert_pem)])


def _tokens(file: Path | None, variable: str) -> set[str]:
    if file is not None:
        content = _read(file)
        is_utf16 = content.startswith((b"\xff\xfe", b"\xfe\xff"))  # as Windows PowerShell's > writes
        source, text = str(file), content.decode("utf-16" if is_utf16 else "utf-8-sig", errors="replace")
    elif variable in os.environ:
        source, text = variable, os.environ[variable]
    else:
        return set()
    tokens = set()
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if line and not line.startswith("#"):
            if not is_token(line):
                raise InputError(f"{source}, line {number}: a token must be one word of printable ASCII")
            tokens.add(line)
    if not tokens:  # taking this for "no tokens" would leave the server open
        raise InputError(f"{source} holds no token")
    return tokens


def _read(file: Path) -> bytes:
    try:
        return file.read_bytes()
    except OSError as error:
        raise InputError(f"{file}: {error.strerror}") from None
