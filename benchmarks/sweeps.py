"""How `capsidkit sweep` scales with workers and with runs.

Run it as `python -m benchmarks.sweeps`, on an idle machine: a speed-up needs wall time.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

from benchmarks.report import Row, print_rows
from growth import read_batches

# Runs that cost from about one millisecond to about a hundred.
MIXED_GRID = ("--theta0", "10,13,16,30", "--lf", "0.55")
CHEAP_POINT = ("--theta0", "35", "--lf", "0.5")

# The command, which then tells its own peak memory.
_COMMAND = """
import sys
from capsidkit.cli import main
status = main()
from growth.sweeps.batches import peak_memory_bytes
print(peak_memory_bytes(), file=sys.stderr)
sys.exit(status)
"""


def measure(runs: int = 400, cheap_runs: int = 30_000) -> Iterator[Row]:
    """Time whole commands, start-up included, and compare a sweep with one a tenth as long."""
    with tempfile.TemporaryDirectory() as scratch:

        def sweep(grid: tuple[str, ...], runs: int, workers: int) -> tuple[float, float, str]:
            out = tempfile.mkdtemp(dir=scratch)
            options = "--runs", str(runs), "--workers", str(workers), "--out", out
            return *_seconds_and_megabytes("sweep", *grid, *options), out

        sweep(MIXED_GRID, 1, 1)  # compiles the kernels
        for name, grid, count in (
            (f"{runs:,} runs at each of four points", MIXED_GRID, runs),
            (f"{cheap_runs:,} runs of the smallest capsids", CHEAP_POINT, cheap_runs),
        ):
            alone, _, _ = sweep(grid, count, 1)
            seconds, memory, long = sweep(grid, count, 2)
            yield Row(f"{name}, two workers, wall time", seconds, "s", "one worker", alone)

        _, short_memory, short = sweep(CHEAP_POINT, cheap_runs // 10, 2)
        peaks = {
            "the sweep's main process": (memory, short_memory),
            "a worker": (_worker_megabytes(long), _worker_megabytes(short)),
            "`capsidkit runs`": tuple(_seconds_and_megabytes("runs", f)[1] for f in (long, short)),
        }
        for name, (peak, short_peak) in peaks.items():
            work = f"peak memory of {name}, {cheap_runs:,} runs"
            yield Row(work, peak, "MB", f"{cheap_runs // 10:,} runs", short_peak)


def _seconds_and_megabytes(*arguments: str) -> tuple[float, float]:
    start = time.perf_counter()
    finished = subprocess.run(
        [sys.executable, "-c", _COMMAND, *arguments],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
        check=True,
    )
    return time.perf_counter() - start, int(finished.stderr.split()[-1]) / 1e6


def _worker_megabytes(folder: str) -> float:
    return max(read_batches(folder)["peak_memory_bytes"].to_pylist()) / 1e6


if __name__ == "__main__":
    print_rows(measure())
