"""Success against the rate parameters Γ and σ: Sec. IV B."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from analysis._study.points import pooled, success_bars
from analysis._study.section import Check, Judgement, Record, Section, is_under, percent
from analysis.pictures import BLUE, GREEN, VERMILION, new_figure
from analysis.reproduce.ensembles import curves

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ASIDE = 1.07  # keeps the error bars of one Γ apart


def _draw(points: list[Record]) -> Figure:
    figure = new_figure(8, 5.8)
    panels = figure.subplots(2, 2, sharex=True, sharey=True)
    for axes, (sigma, curve) in zip(
        panels.flat, curves(points, "rates", "sigma").items(), strict=False
    ):
        gammas = np.array([point["gamma"] for point in curve])
        axes.errorbar(gammas, **success_bars(curve), fmt="s-", color=BLUE, label="closed")
        small = success_bars(curve, "small")
        axes.errorbar(
            gammas * _ASIDE, **small, fmt="h-", color=GREEN, label="closed, under 46 triangles"
        )
        mean, error = np.transpose([p["pentamers_at_failure"] or [np.nan] * 2 for p in curve]) / 12
        label = "pentamers at failure (right axis)"
        axes.errorbar(gammas / _ASIDE, mean, error, fmt="^--", color=VERMILION, label=label)
        axes.set(title=rf"$\sigma$ = {sigma:g}°", xscale="log", ylim=(-0.04, 1.1))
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
    share = pooled(chosen)
    return f"{percent(share)} closed", is_under(0.25, share)


def _large_rates_give_t1(points: list[Record]) -> Judgement:
    chosen = [p for p in _rate_points(points) if p["gamma"] >= 1000 and p["sigma"] >= 20]
    if not (chosen := [point | {"runs": point["closed"]} for point in chosen if point["closed"]]):
        return None
    share = pooled(chosen, "above_t1")
    return f"{percent(share)} of the closed are larger", is_under(0.2, share)


def _narrow_rates_give_none_small(points: list[Record]) -> Judgement:
    chosen = [point for point in _rate_points(points) if point["sigma"] <= 12]
    if not chosen:
        return None
    worst = max(chosen, key=lambda point: point["small"] / point["runs"])
    share = pooled([worst], "small")
    place = f"σ = {worst['sigma']:g}° and Γ = {worst['gamma']:g}"
    return f"at most {percent(share)}, at {place}", is_under(0.01, share)


RATES = Section(
    "rates",
    "Success against the rates",
    "ensembles",
    "At θ₀ = 16° and ℓf² = 0.1. Shares have 95% intervals. The pentamers are those enclosed when "
    "a run was stopped, with standard errors; a doomed run can enclose more than 12. The series "
    "are set slightly apart in Γ.",
    _draw,
    (
        Check(
            "Small Γ and σ produce errors.",
            "under a quarter close at Γ ≤ 3 and σ ≤ 12°",
            _small_rates_fail,
        ),
        Check(
            "Large Γ and σ give almost only T = 1.",
            "under 20% of the closed capsids are larger, at Γ = 1000 and σ = 20°",
            _large_rates_give_t1,
        ),
        Check(
            "There are no small capsids at σ = 8° or 12°.",
            "under 1% at every Γ up to 1000 (the paper's text gives no range)",
            _narrow_rates_give_none_small,
        ),
    ),
)
