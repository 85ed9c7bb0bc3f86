import os
import random
from pathlib import Path

import pytest

from relclient._batch.folder import JOURNAL, result_name
from relclient._batch.sources import find_sources
from relclient._errors import InputError


@pytest.fixture(autouse=True)
def in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def found(*places, manifests=(), out="out"):
    search = find_sources(places, [Path(manifest) for manifest in manifests], Path(out))
    return [source.file for source in search.sources], dict(search.passed_over)


def test_a_folder_is_searched_to_any_depth_and_all_else_in_it_is_named(write):
    for name in ("b.CSV", "a/z.xlsx", "a/~$z.xlsx", "a/drawing.pdf", ".git/x.csv", "README.txt", f"old/{JOURNAL}"):
        write(f"boms/{name}", "x")
    write("boms/site.toml", "[blocks]\nfan = { mtbf = 1 }")
    write("boms/broken.toml", "[blocks")
    write("boms/derating.toml", "[resistor]\npower_ratio = 0.5")
    files, passed_over = found("boms")
    assert files == ["boms/a/z.xlsx", "boms/b.CSV", "boms/broken.toml", "boms/site.toml"]
    left_out = {"a/~$z.xlsx", "a/drawing.pdf", ".git", "README.txt", "old", "derating.toml"}
    assert set(passed_over) == {f"boms/{name}" for name in left_out}


def test_a_named_file_is_tried_whatever_its_name_and_is_no_pattern(write):
    write("rev[2].export", "x")
    assert found("rev[2].export") == (["rev[2].export"], {})


def test_a_file_reached_twice_is_done_once(write):
    path = write("boms/a.csv", "x")
    assert found("boms", "boms/*.csv", str(path)) == (["boms/a.csv"], {path.as_posix(): "the same as boms/a.csv"})


@pytest.mark.parametrize("place", [".", "**/*.csv", "*"])
def test_the_output_folder_is_never_searched(write, place):
    for name in ("a.csv", "out/summary.csv", "out/results/a.csv", "out/other.csv"):
        write(name, "x")
    files, passed_over = found(place)
    assert files == ["a.csv"]
    assert set(passed_over.values()) == {"in the output folder"}


def test_a_pattern_leaves_out_what_another_batch_wrote(write):
    for name in ("results/a.csv", f"old/{JOURNAL}", "old/summary.csv", "old/results/a.xlsx", "summary.csv"):
        write(name, "x")
    files, passed_over = found("**/*.*")
    assert files == ["results/a.csv", "summary.csv"]
    assert passed_over == dict.fromkeys(["old/results/a.xlsx", "old/summary.csv"], "another batch's output")


def test_a_file_that_is_no_manifest_is_an_error_or_fails_line_by_line(write):
    with pytest.raises(InputError, match="is not text"):
        found(manifests=[write("archive.zip", "PK\3\4\0\0")])
    (source,) = find_sources([], [write("long.txt", "x" * 5000)], Path("out")).sources
    assert "no such file" in source.problem


def test_the_output_folder_may_hold_the_input_but_not_be_it(write):
    write("boms/a.csv", "x")
    assert found("boms", out=".")[0] == found("boms/*.csv", out=".")[0] == ["boms/a.csv"]
    with pytest.raises(InputError, match="is the output folder"):
        found("boms", out="./boms/")


def test_a_manifest_keeps_its_order_and_its_missing_files(write):
    for name in ("z.csv", "sub/a.csv", "sub/b.xml", "more/c.csv"):
        write(f"project/{name}", "x")
    write("project/list.txt", '# release 2\r\nz.csv\r\n\r\n"sub\\a.csv"\r\ngone.csv\r\nsub/*.xml\r\n.\r\n', "utf-16")
    search = find_sources([], [Path("project/list.txt")], Path("out"))
    assert [(file.removeprefix("project/"), bool(problem)) for file, problem in search.sources] == [
        ("z.csv", False),
        ("sub/a.csv", False),
        ("gone.csv", True),
        ("sub/b.xml", False),
        ("more/c.csv", False),
    ]


@pytest.mark.parametrize(("place", "message"), [("absent", "no such"), ("*.xlsx", "no such"), ("docs", "docs/a.pdf")])
def test_finding_nothing_is_an_error(write, place, message):
    write("docs/a.pdf", "x")
    with pytest.raises(InputError, match=message):
        found(place)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs links and named pipes")
def test_a_loop_of_links_ends_and_a_pipe_is_not_opened(write):
    write("boms/a.csv", "x")
    Path("boms/again").symlink_to(".")
    Path("boms/dangling.csv").symlink_to("nowhere")
    os.mkfifo("boms/pipe.csv")
    files, passed_over = found("boms")
    assert files == ["boms/a.csv", "boms/dangling.csv"]
    assert set(passed_over) == {"boms/again", "boms/pipe.csv"}


def test_result_names_differ_whatever_the_letter_case_and_stay_in_their_folder():
    rng = random.Random(4)
    files = {"".join(rng.choices(["a", "A", "/", "..", ":", " ", ".csv", "-GB"], k=5)) for _ in range(3000)}
    names = [result_name(file, environment) for file in files for environment in ("GB", "GF")]
    assert len({name.lower() for name in names}) == len(names)
    assert all(Path(name).parent == Path("results") and not set(name) & set(": .") for name in names)
