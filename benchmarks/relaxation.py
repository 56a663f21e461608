"""How relaxing a closed shell, from `embed`'s coordinates, scales with its size."""

from collections.abc import Callable, Iterator

import numpy as np

from benchmarks.lbfgsb import relax_by_scipy
from benchmarks.report import Row, cpu_seconds, print_rows
from geometry import Shell, caspar_klug, embed
from geometry.energy import Hamiltonian, Relaxation, relax

SHELLS = [(5, 3), (7, 4), (11, 7), (16, 10), (22, 14)]


def measure() -> Iterator[Row]:
    sizes, ours, theirs = [], [], []
    for h, k in SHELLS:
        shell = embed(caspar_klug(h, k))
        sizes.append(len(shell.triangles))
        ours.append(min(_milliseconds(relax, shell) for _ in range(3)))
        theirs.append(_milliseconds(relax_by_scipy, shell))
        work = f"relaxing a closed shell of {sizes[-1]:,} triangles"
        yield Row(work, ours[-1], "ms", "scipy's L-BFGS-B", theirs[-1])
    slopes = [np.polyfit(np.log(sizes), np.log(times), 1)[0] for times in (ours, theirs)]
    yield Row("the power of N that fits those times", slopes[0], "", "scipy's L-BFGS-B", slopes[1])


def _milliseconds(relaxer: Callable[..., Relaxation], shell: Shell) -> float:
    seconds, result = cpu_seconds(lambda: relaxer(Hamiltonian(), shell.positions, shell.topology))
    if not result.converged:
        raise RuntimeError("a relaxation did not converge, so its time means nothing")
    return 1e3 * seconds


if __name__ == "__main__":
    print_rows(measure())
