"""Times `relclient batch` on one worker and on two, and compares its peak memory with that of a batch a tenth the size.

    python benchmarks/batch.py [--boms 10000] [--lines 100]

Each figure is of the whole command, start-up included. The two take turns, and each counts with its quickest of three
runs. It needs psutil, which the `cluster` extra brings, and about 2 GB of temporary disk space at the default size.
The exit code is 1 if a target is missed.
"""

import argparse
import csv
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil
from boms import make_bom

MIN_SPEED_UP = 1.6
MAX_MEMORY_RATIO = 1.1
_ROUNDS = 3
_SAMPLE_PERIOD_S = 0.25


class Run(NamedTuple):
    seconds: float
    peak_mb: float
    """Resident memory, summed over the command and its workers."""
    summary: bytes


def run_batch(folder: Path, pattern: str, workers: int, *, keep_results: bool = False) -> Run:
    if not keep_results:
        shutil.rmtree(folder / "out", ignore_errors=True)
    options = ["--out", "out", "--workers", str(workers), "--db", f"sqlite:///{folder / 'parts.db'}"]
    peak_bytes, start = 0, time.perf_counter()
    with tempfile.TemporaryFile() as log:
        command = [sys.executable, "-m", "relclient", "batch", pattern, *options]
        batch = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log)
        while batch.poll() is None:
            with suppress(psutil.NoSuchProcess):
                parent = psutil.Process(batch.pid)
                peak_bytes = max(peak_bytes, sum(p.memory_info().rss for p in [parent, *parent.children(True)]))
            with suppress(subprocess.TimeoutExpired):
                batch.wait(_SAMPLE_PERIOD_S)
        seconds = time.perf_counter() - start
        if batch.returncode:
            log.seek(0)
            sys.exit(log.read().decode(errors="replace"))
    return Run(seconds, peak_bytes / 1e6, (folder / "out" / "summary.csv").read_bytes())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--boms", type=int, default=10_000)
    parser.add_argument("--lines", type=int, default=100)
    size = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for n in range(size.boms):
            path = folder / "boms" / str(n % 10) / f"board{n}.csv"
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(make_bom(size.lines, seed=n))
        run_batch(folder, "boms/0/board0.csv", 1)  # creates the database
        tenth = run_batch(folder, "boms/0", 2)
        rounds = [[run_batch(folder, "boms", workers) for workers in (1, 2)] for _ in range(_ROUNDS)]
        one, two = map(min, zip(*rounds, strict=True))
        rerun = run_batch(folder, "boms", 2, keep_results=True)
    print("each round:", ", ".join(f"{a.seconds:.1f} / {b.seconds:.1f} s" for a, b in rounds))
    if not one.summary == two.summary == rerun.summary:
        sys.exit("the summaries differ")

    for label, run in (("2 workers", tenth), ("1 worker", one), ("2 workers", two), ("rerun, unchanged", rerun)):
        done = sum(row["status"] == "ok" for row in csv.DictReader(run.summary.decode("utf-8-sig").splitlines()))
        print(f"{done:>7,} BOMs of {size.lines} lines, {label:<16} {run.seconds:8.1f} s {run.peak_mb:7.0f} MB")
    speed_up, memory_ratio = one.seconds / two.seconds, two.peak_mb / tenth.peak_mb
    print(f"two workers against one: {speed_up:.2f} times as fast (target: at least {MIN_SPEED_UP})")
    print(f"ten times the BOMs: {memory_ratio:.2f} times the memory (target: at most {MAX_MEMORY_RATIO})")
    return 0 if speed_up >= MIN_SPEED_UP and memory_ratio <= MAX_MEMORY_RATIO else 1


if __name__ == "__main__":
    sys.exit(main())
