"""The search for icosahedral capsids under deterministic growth: Sec. V C 1."""

from __future__ import annotations

from collections import Counter
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from analysis._study.section import Check, Judgement, Record, Section
from analysis.pictures import GREY, VERMILION, new_figure
from analysis.reproduce.presets import LFS_SQUARED, Preset
from geometry import point_group
from growth import Parameters, grow

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_TRIANGLES = 420


def measure_deterministic(preset: Preset, seed: int) -> Record:
    """The one run at each point of a grid, when the step of largest rate is always taken."""
    thetas = np.arange(10, 36.001, preset.theta_step_deg).round(6).tolist()
    runs, unconverged = [], 0
    for lf_squared, theta, start in product(LFS_SQUARED, thetas, ("pentamer", "triangle")):
        lf = lf_squared**0.5
        point = Parameters(theta, lf, start=start, max_triangles=_MAX_TRIANGLES, choice="largest")
        state = grow(point, seed)
        group = point_group(state.shell.topology) if state.outcome == "closed" else None
        place = {"theta0": theta, "lf": lf, "start": start}
        runs.append(place | {"triangles": state.triangles, "point_group": group})
        unconverged += not state.converged
    return {"runs": runs, "unconverged": unconverged}


def _closed(data: Record, *, icosahedral: bool) -> list[Record]:
    closed = [run for run in data["runs"] if run["point_group"]]
    return [run for run in closed if (run["point_group"] in ("I", "Ih")) == icosahedral]


def _draw(data: Record) -> Figure:
    figure = new_figure(5.5, 3.8)
    axes = figure.add_subplot(xlabel=r"$\theta_0$ (°)", ylabel="pseudo-$T$, $N/20$", yscale="log")
    for icosahedral, colour, label in (False, GREY, "other"), (True, VERMILION, "icosahedral"):
        runs = _closed(data, icosahedral=icosahedral)
        thetas, sizes = [run["theta0"] for run in runs], [run["triangles"] / 20 for run in runs]
        axes.scatter(thetas, sizes, 22 if icosahedral else 6, colour, linewidths=0, label=label)
    numbers = [1, 3, 4, 7, 9, 13, 21]
    axes.set_yticks(numbers, [*map(str, numbers)])
    axes.minorticks_off()
    axes.grid(axis="y", linewidth=0.4)
    axes.legend(loc="upper right", frameon=True)
    return figure


def _none_above_t4(data: Record) -> Judgement:
    icosahedral, others = _closed(data, icosahedral=True), _closed(data, icosahedral=False)
    large = [run for run in icosahedral + others if run["triangles"] >= 140]
    if not large:
        return None
    found = Counter(run["triangles"] // 20 for run in icosahedral)
    listed = ", ".join(f"T = {number} in {runs}" for number, runs in sorted(found.items()))
    text = f"{listed or 'none'} of {len(data['runs']):,} runs"
    text += f"; {len(large):,} closed at the size of T = 7 or more"
    above = [run for run in icosahedral if run["triangles"] > 80]
    for run in above[:1]:
        text += (
            f"; one is θ₀ = {run['theta0']:g}°, ℓf² = {run['lf'] ** 2:.2g}, from a {run['start']}"
        )
    return text, not above


DETERMINISTIC = Section(
    "deterministic",
    "Deterministic growth",
    "deterministic",
    "The capsids that close when the step of largest rate is always taken: θ₀ from 10° to 36° at "
    "the four ℓf, from a pentamer and from a triangle, up to the size of T = 21.",
    _draw,
    (
        Check(
            "It gives no icosahedral capsid above T = 4.",
            "none with the point group I or Ih has over 80 triangles",
            _none_above_t4,
        ),
    ),
)
