import pytest


@pytest.fixture
def report(relclient, tmp_path):
    """Runs rollup with --report, and gives the report's path."""

    def report(name, *args):
        path = tmp_path / name
        run = relclient("rollup", *args, "--report", path)
        assert run.code == 0, run.err
        return path

    return report
