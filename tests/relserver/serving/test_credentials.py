import pytest
from servers import make_certificate

from relserver.errors import InputError
from relserver.serving.access import Access
from relserver.serving.credentials import read_certificate, read_tokens


@pytest.fixture(autouse=True)
def no_tokens_in_the_environment(monkeypatch):
    monkeypatch.delenv("RELPREDICT_TOKEN", raising=False)
    monkeypatch.delenv("RELPREDICT_READ_ONLY_TOKEN", raising=False)


def test_without_tokens_everyone_may_write():
    assert read_tokens(None, None).access("") is Access.READ_WRITE


def test_read_only_tokens_alone_leave_no_way_to_write(write):
    tokens = read_tokens(None, write("tokens", "one\n"))
    assert [tokens.access(header) for header in ("bearer one", "one", "")] == [Access.READ_ONLY, *[Access.NONE] * 2]


def test_a_file_takes_the_place_of_its_variable(write, monkeypatch):
    monkeypatch.setenv("RELPREDICT_TOKEN", "old")
    tokens = read_tokens(write("tokens", "new\n", "utf-8-sig"), None)
    assert (tokens.access("Bearer new"), tokens.access("Bearer old")) == (Access.READ_WRITE, Access.NONE)


@pytest.mark.parametrize(("text", "message"), [("# none yet\n", "holds no token"), ("ok\nmy secret\n", "line 2")])
def test_a_bad_token_file_is_refused_without_quoting_it(write, text, message):
    with pytest.raises(InputError, match=message) as raised:
        read_tokens(write("tokens", text), None)
    assert "secret" not in str(raised.value)


def test_a_token_cannot_be_of_both_kinds(write):
    with pytest.raises(InputError, match="read-write and as read-only"):
        read_tokens(write("a", "same"), write("b", "same"))


def test_a_certificate_needs_its_own_key(tmp_path):
    cert, _ = make_certificate(tmp_path)
    _, other_key = make_certificate(tmp_path, "other")
    for key, message in [(None, "both"), (other_key, "its unencrypted key"), (tmp_path / "absent.key", "absent.key")]:
        with pytest.raises(InputError, match=message):
            read_certificate(cert, key)
