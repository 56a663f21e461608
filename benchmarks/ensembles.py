"""Every reference ensemble, regrown: `python -m benchmarks.ensembles ensembles.csv`."""

import csv
import math
import sys
from collections.abc import Mapping
from statistics import fmean, stdev
from typing import NamedTuple

from growth import Parameters, grow

HEADINGS = ("θ0", "ℓf", "Γ", "σ", "start", "runs")
HEADINGS += ("closed", "triangles", "radius", "deviations", "unconverged")


class Ensemble(NamedTuple):
    """Size and radius are those of the closed capsids."""

    runs: int
    closed: int
    size: float
    size_sd: float
    radius: float
    radius_sd: float = math.nan
    unconverged: int = 0


def reference(row: Mapping[str, str]) -> tuple[Parameters, Ensemble]:
    """The point and the ensemble that a row of the table states."""
    numbers = (float(row[name]) for name in ("theta0", "lf", "gamma", "sigma"))
    means = (float(row[name]) for name in ("mean_triangles", "sd_triangles", "mean_radius"))
    return Parameters(*numbers, row["start"]), Ensemble(
        int(row["runs"]), int(row["closed"]), *means
    )


def grown(parameters: Parameters, runs: int, seed: int = 0) -> Ensemble:
    states = [grow(parameters, seed, run) for run in range(runs)]
    sizes = [state.triangles for state in states if state.outcome == "closed"]
    radii = [state.shell.radius for state in states if state.outcome == "closed"]
    moments = fmean(sizes), stdev(sizes), fmean(radii), stdev(radii)
    return Ensemble(runs, len(sizes), *moments, sum(not state.converged for state in states))


def deviations(ours: Ensemble, theirs: Ensemble) -> tuple[float, float, float]:
    """The differences in success, size and radius, in standard errors of the difference."""
    pooled = (ours.closed + theirs.closed) / (ours.runs + theirs.runs)
    success_error = math.sqrt(pooled * (1 - pooled) * (1 / ours.runs + 1 / theirs.runs))
    size_error = math.sqrt(ours.size_sd**2 / ours.closed + theirs.size_sd**2 / theirs.closed)
    # The table gives no spread of radii, so ours stands for both.
    radius_error = ours.radius_sd * math.sqrt(1 / ours.closed + 1 / theirs.closed)
    return (
        (ours.closed / ours.runs - theirs.closed / theirs.runs) / success_error,
        (ours.size - theirs.size) / size_error,
        (ours.radius - theirs.radius) / radius_error,
    )


def main(table: str) -> None:
    print("| " + " | ".join(HEADINGS) + " |\n" + "|---" * len(HEADINGS) + "|")
    with open(table, newline="") as file:
        for row in csv.DictReader(file):
            parameters, theirs = reference(row)
            ours = grown(parameters, 2 * theirs.runs)
            cells = [
                *(row[name] for name in ("theta0", "lf", "gamma", "sigma", "start")),
                f"{ours.runs:,}",
                f"{ours.closed / ours.runs:.1%} ({theirs.closed / theirs.runs:.1%})",
                f"{ours.size:.1f} ({theirs.size:.1f})",
                f"{ours.radius:.3f} ({theirs.radius:.3f})",
                " ".join(f"{deviation:+.1f}" for deviation in deviations(ours, theirs)),
                str(ours.unconverged),
            ]
            print("| " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "../shared/data/ensembles.csv")
