"""Success against the rate parameters Γ and σ: Sec. IV B."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from analysis.pictures import BLUE, GREEN, VERMILION, new_figure
from analysis.reproduce._section import Check, Judgement, Record, Section
from analysis.reproduce.ensembles import curves, pooled, success_bars

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _draw(points: list[Record]) -> Figure:
    figure = new_figure(8, 5.8)
    panels = figure.subplots(2, 2, sharex=True, sharey=True)
    for axes, (sigma, curve) in zip(
        panels.flat, curves(points, "rates", "sigma").items(), strict=False
    ):
        gammas = [point["gamma"] for point in curve]
        axes.errorbar(gammas, **success_bars(curve), fmt="s-", color=BLUE, label="closed")
        small = success_bars(curve, "small")
        axes.errorbar(gammas, **small, fmt="h-", color=GREEN, label="closed, under 46 triangles")
        mean, error = np.transpose([p["pentamers_at_failure"] or [np.nan] * 2 for p in curve]) / 12
        label = "pentamers at failure (right axis)"
        axes.errorbar(gammas, mean, error, fmt="^--", color=VERMILION, label=label)
        axes.set(title=rf"$\sigma$ = {sigma:g}°", xscale="log", ylim=(-0.04, 1.04))
    for left, right in panels:
        left.set_ylabel("share of runs")
        pentamers = right.secondary_yaxis("right", (lambda y: 12 * y, lambda count: count / 12))
        pentamers.set_ylabel("mean pentamers at failure", color=VERMILION)
    for axes in panels[1]:
        axes.set_xlabel(r"rate of joining and insertion, $\Gamma$")
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure


def _rate_points(points: list[Record]) -> list[Record]:
    return [point for point in points if point["sweep"] == "rates"]


def _small_rates_fail(points: list[Record]) -> Judgement:
    chosen = [p for p in _rate_points(points) if p["gamma"] <= 3 and p["sigma"] <= 12]
    if not chosen:
        return None
    share, text = pooled(chosen)
    return f"{text} closed", share < 0.25


def _large_rates_give_t1(points: list[Record]) -> Judgement:
    chosen = [p for p in _rate_points(points) if p["gamma"] >= 1000 and p["sigma"] >= 20]
    if not (chosen := [point | {"runs": point["closed"]} for point in chosen if point["closed"]]):
        return None
    share, text = pooled(chosen, "t1")
    return f"{text} of the closed are T = 1", share > 0.8


def _narrow_rates_give_none_small(points: list[Record]) -> Judgement:
    chosen = [point for point in _rate_points(points) if point["sigma"] <= 12]
    if not chosen:
        return None
    worst = max(chosen, key=lambda point: point["small"] / point["runs"])
    share, text = pooled([worst], "small")
    return f"at most {text}, at σ = {worst['sigma']:g}° and Γ = {worst['gamma']:g}", share < 0.01


RATES = Section(
    "rates",
    "Success against the rates",
    "ensembles",
    "At θ₀ = 16° and ℓf² = 0.1. Shares have 95% intervals. The pentamers are those enclosed when "
    "a run was stopped, with standard errors.",
    _draw,
    (
        Check(
            "Small Γ and σ produce errors.",
            "under a quarter close at Γ ≤ 3 and σ ≤ 12°",
            _small_rates_fail,
        ),
        Check(
            "Large Γ and σ give almost only T = 1.",
            "over 80% of the closed capsids, at Γ = 1000 and σ = 20°",
            _large_rates_give_t1,
        ),
        Check(
            "There are no small capsids at σ = 8° or 12°.",
            "under 1% at every Γ up to 1000 (the paper's text gives no range)",
            _narrow_rates_give_none_small,
        ),
    ),
)
