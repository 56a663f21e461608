"""How the runs at each point ended."""

import math
from collections import Counter
from dataclasses import dataclass

from growth.parameters import Parameters
from growth.sweeps.folder import Folder


@dataclass(frozen=True)
class PointSummary:
    """The runs that a results folder holds at one point.

    Attributes
    ----------
    outcomes
        Each outcome that occurred, with its count, the commonest first.
    unconverged
        The runs in which a relaxation did not reach its tolerance.
    mean_triangles, sd_triangles
        The mean and the sample standard deviation of the closed capsids' size; None for too few.
    """

    parameters: Parameters
    runs: int
    outcomes: tuple[tuple[str, int], ...]
    unconverged: int
    mean_triangles: float | None
    sd_triangles: float | None


def summarize(folder: Folder) -> tuple[PointSummary, ...]:
    """A summary of each point, read one file at a time."""
    columns = ["point", "outcome", "triangles", "converged"]
    tallies: list[Counter[tuple[str, int, bool]]] = [Counter() for _ in folder.points]
    for table in folder.tables(columns):
        for point, outcome, size, converged in zip(*table.to_pydict().values(), strict=True):
            tallies[point][outcome, size if outcome == "closed" else 0, converged] += 1
    return tuple(map(_summary, folder.points, tallies))


def _summary(parameters: Parameters, tally: Counter[tuple[str, int, bool]]) -> PointSummary:
    outcomes: Counter[str] = Counter()
    unconverged = total = squares = 0
    for (outcome, size, converged), count in tally.items():
        outcomes[outcome] += count
        unconverged += count * (not converged)
        total += count * size
        squares += count * size**2
    closed = outcomes["closed"]
    mean = total / closed if closed else None
    sd = math.sqrt((closed * squares - total**2) / (closed * (closed - 1))) if closed > 1 else None
    return PointSummary(
        parameters, outcomes.total(), tuple(outcomes.most_common()), unconverged, mean, sd
    )
