"""Start-up, compilation and peak memory, each in a process of its own."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

from benchmarks.report import Row, print_rows

GROW = ["-m", "capsidkit", "grow"]
LARGE_RUN = """from growth import *
assert grow(Parameters(7).rules().replace(stop=None)).triangles == 2000"""
LARGE_RELAXATION = """from geometry import *; from geometry.energy import *
shell = embed(caspar_klug(22, 14))
assert relax(Hamiltonian(), shell.positions, shell.topology).converged"""


def measure() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as empty:
        seconds, megabytes = _cost(GROW, NUMBA_CACHE_DIR=empty)
    yield Row("the first `capsidkit grow`, which compiles", seconds, "s")
    yield Row("its peak memory", megabytes, "MB")
    yield Row("a later `capsidkit grow`", _least(GROW)[0], "s")
    bare, importing = _least(["-c", "pass"])[0], _least(["-c", "import borderalg"])[0]
    yield Row("Python with `import borderalg`", importing, "s", "Python alone", bare)
    yield Row("peak memory of a run to 2,000 triangles", _least(["-c", LARGE_RUN])[1], "MB")
    yield Row("peak memory to relax 19,760 triangles", _least(["-c", LARGE_RELAXATION])[1], "MB")


def _least(arguments: list[str]) -> tuple[float, float]:
    return min(_cost(arguments) for _ in range(3))


def _cost(arguments: list[str], **environment: str) -> tuple[float, float]:
    """Wall seconds and peak megabytes of a Python process."""
    start = time.perf_counter()
    # A child starts with its parent's peak, so a small process in between does the measuring.
    launcher = (
        "import resource, subprocess, sys\n"
        "subprocess.run(sys.argv[1:], check=True, capture_output=True)\n"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    command = [sys.executable, "-S", "-c", launcher, sys.executable, *arguments]
    peak = int(subprocess.check_output(command, env=os.environ | environment))
    return time.perf_counter() - start, peak / (1e6 if sys.platform == "darwin" else 1e3)


if __name__ == "__main__":
    print_rows(measure())
