"""Size against spontaneous curvature, and the pentamers along the way: Sec. IV A."""

from __future__ import annotations

from itertools import pairwise
from math import inf
from typing import TYPE_CHECKING

import numpy as np

from analysis._study.section import (
    MARKERS,
    Check,
    Judgement,
    Record,
    Section,
    all_between,
    plus_minus,
    ratio_of,
)
from analysis.pictures import GREY, new_figure
from analysis.reproduce.ensembles import sized_curves
from geometry.energy import curvature_length

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PATHWAY_THETAS_DEG = (10, 12, 14, 16, 20, 24)


def _curvature(point: Record) -> float:
    return 1 / curvature_length(point["theta0"])


def _draw_size(points: list[Record]) -> Figure:
    figure = new_figure(5.5, 4)
    axes = figure.add_subplot(
        xlabel=r"spontaneous curvature $r_0/\ell_\theta$", ylabel=r"inverse radius $r_0/\bar R$"
    )
    axes.plot([0, 1.15], [0, 1.15], "--", color=GREY, label=r"$\bar R = \ell_\theta$")
    for marker, (lf, curve) in zip(MARKERS, sized_curves(points).items(), strict=False):
        inverse, error = np.transpose([ratio_of((1, 0), point["radius"]) for point in curve])
        label = rf"$1/\ell_f^2$ = {lf**-2:.3g}"
        axes.errorbar([*map(_curvature, curve)], inverse, error, marker=marker, label=label)
    axes.legend(loc="upper left")
    return figure


def _follows_curvature_length(points: list[Record]) -> Judgement:
    curve = [point for point in sized_curves(points).get(1.0, []) if point["theta0"] <= 30]
    if not curve:
        return None
    ratios = [ratio_of(p["radius"], (curvature_length(p["theta0"]), 0)) for p in curve]
    text = f"R/ℓθ from {plus_minus(min(ratios))} to {plus_minus(max(ratios))}"
    return text, all_between(0.85, 1.15, ratios)


def _jumps_when_angular(points: list[Record]) -> Judgement:
    steps = [
        ((1 / b["radius"][0] - 1 / a["radius"][0]) / (_curvature(b) - _curvature(a)), a, b)
        for a, b in pairwise(sized_curves(points).get(0.03**0.5, []))
    ]
    if not steps:
        return None
    slope, before, after = max(steps, key=lambda step: step[0])
    low, high = _curvature(before), _curvature(after)
    place = (low + high) / 2, (high - low) / 2
    return f"slope {slope:.1f} at 1/ℓθ = {plus_minus(place)}", slope > 2 and 0.6 <= place[0] <= 0.8


def _depends_weakly_on_lf(points: list[Record]) -> Judgement:
    radii: dict[float, list[list[float]]] = {}
    for curve in sized_curves(points).values():
        for point in curve:
            radii.setdefault(point["theta0"], []).append(point["radius"])
    spreads = [(ratio_of(max(r), min(r)), theta) for theta, r in radii.items() if len(r) > 1]
    if not spreads:
        return None
    spread, theta = max(spreads)
    return f"up to a factor of {plus_minus(spread)}, at θ₀ = {theta:g}°", all_between(
        0, 1.5, [spread]
    )


def _pathways(points: list[Record]) -> dict[float, Record]:
    shown = [p for p in points if "pathway" in p and p["theta0"] in _PATHWAY_THETAS_DEG]
    return {point["theta0"]: point["pathway"] for point in shown}


def _draw_pentamers(points: list[Record]) -> Figure:
    figure = new_figure(5.5, 3.8)
    axes = figure.add_subplot(xlabel="growth step $t$", ylabel=r"mean pentamers $\bar P$")
    for theta, pathway in _pathways(points).items():
        mean, error = np.array(pathway["mean"]), np.array(pathway["error"])
        [line] = axes.plot(mean, label=rf"$\theta_0$ = {theta:g}°")
        steps = np.arange(len(mean))
        axes.fill_between(steps, mean - error, mean + error, color=line.get_color(), alpha=0.25)
    axes.set(xlim=0, ylim=(0, 12.5))
    if axes.lines:
        axes.legend(loc="lower right")
    return figure


def _second_pentamer_is_slow(points: list[Record]) -> Judgement:
    ratios = [ratio_of(p["first_wait"], p["later_wait"]) for p in _pathways(points).values()]
    if not ratios:
        return None
    text = f"{plus_minus(min(ratios))} to {plus_minus(max(ratios))} times as long"
    return text, all_between(1.5, inf, ratios)


def _later_pentamers_come_steadily(points: list[Record]) -> Judgement:
    worst = []
    for pathway in _pathways(points).values():
        mean = np.array(pathway["mean"])
        steps = np.flatnonzero((mean >= 2) & (mean <= 10))
        line = np.polynomial.Polynomial.fit(steps, mean[steps], 1)
        misses = np.abs(line(steps) - mean[steps])
        worst.append((misses.max(), pathway["error"][steps[misses.argmax()]]))
    if not worst:
        return None
    return f"at most {plus_minus(max(worst))} away", all_between(-inf, 1, worst)


SIZE = Section(
    "size",
    "Size",
    "ensembles",
    "The mean radius of closed capsids at Γ = 50 and σ = 12°, with standard errors. As in the "
    "paper, points with fewer than 10 closed capsids are left out.",
    _draw_size,
    (
        Check(
            "In the smooth regime the radius follows ℓθ.",
            "within 15% at ℓf = 1, for every θ₀ up to 30°",
            _follows_curvature_length,
        ),
        Check(
            "In the angular regime size rises abruptly near 1/ℓθ = 0.7.",
            "at 1/ℓf² = 33, the steepest slope is over 2 and lies between 0.6 and 0.8",
            _jumps_when_angular,
        ),
        Check(
            "Size depends only weakly on ℓf (the abstract).",
            "at no θ₀ do the radii that are drawn differ by a factor of 1.5",
            _depends_weakly_on_lf,
        ),
    ),
)
PENTAMERS = Section(
    "pentamers",
    "Pentamers against step",
    "ensembles",
    "The mean over runs that closed, at 1/ℓf² = 10/3, with a band of one standard error.",
    _draw_pentamers,
    (
        Check(
            "The second pentamer is slow to come.",
            "on every curve, its wait is over 1.5 times the mean wait for the next eight",
            _second_pentamer_is_slow,
        ),
        Check(
            "Then pentamers come at a steady rate.",
            "from 2 to 10, every curve stays within one pentamer of a straight line",
            _later_pentamers_come_steadily,
        ),
    ),
)
