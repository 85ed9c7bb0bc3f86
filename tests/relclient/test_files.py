import errno

import pytest

from relclient import InputError
from relclient._files import write_atomically


def test_a_write_that_fails_half_way_leaves_the_old_file_and_nothing_else(tmp_path):
    def chunks():
        yield b"half"
        raise OSError(errno.ENOSPC, "No space left on device")

    path = tmp_path / "r.html"
    write_atomically(path, [b"ol", b"d"])
    with pytest.raises(InputError, match=r"r\.html cannot be written: No space left"):
        write_atomically(path, chunks())
    assert [(file.name, file.read_bytes()) for file in tmp_path.iterdir()] == [("r.html", b"old")]
