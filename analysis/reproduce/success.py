"""Success against size, and the failure rate behind it: Secs. III C and IV B."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from analysis._study.points import FEWEST_CLOSED, SMALL_TRIANGLES, success_bars
from analysis._study.section import (
    MARKERS,
    Check,
    Judgement,
    Record,
    Section,
    all_between,
    is_under,
    percent,
    plus_minus,
    ratio_of,
)
from analysis.pictures import SERIES, new_figure
from analysis.reproduce.ensembles import curves, sized_curves
from analysis.statistics import (
    Estimate,
    FailureStatistics,
    SurvivalFit,
    fit_survival,
    success_fraction,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SMOOTHEST, _FACETED = 1.0, 0.1**0.5


def _fitted_curves(points: list[Record]) -> dict[float, list[Record]]:
    """The points that the law is about: past the smallest capsids, and not cut off by the cap."""
    return {
        lf: [
            point
            for point in curve
            if point["triangles"][0] >= SMALL_TRIANGLES
            and point["outcomes"].get("too_large", 0) <= 0.05 * point["runs"]
        ]
        for lf, curve in sized_curves(points).items()
    }


def _sizes(curve: list[Record]) -> list[float]:
    return [point["triangles"][0] for point in curve]


def _fits(points: list[Record]) -> dict[float, SurvivalFit]:
    return {
        lf: fit_survival(_sizes(curve), [p["closed"] for p in curve], [p["runs"] for p in curve])
        for lf, curve in _fitted_curves(points).items()
        if len(curve) >= 3
    }


def _direct_rates(curve: list[Record]) -> list[Estimate]:
    return [FailureStatistics(**point["failures"]).p_c for point in curve]


def _draw(points: list[Record]) -> Figure:
    figure = new_figure(9, 3.8)
    left, right = figure.subplots(1, 2)
    fits, fitted = _fits(points), _fitted_curves(points)
    styles = zip(MARKERS, SERIES, sized_curves(points).items(), strict=False)
    for marker, colour, (lf, curve) in styles:
        style = {"fmt": marker, "color": colour, "elinewidth": 0.8}
        label = rf"$1/\ell_f^2$ = {lf**-2:.3g}"
        left.errorbar(_sizes(curve), **success_bars(curve), **style, label=label)
        if sizes := _sizes(fitted[lf]):
            right.errorbar(sizes, *1000 * np.transpose(_direct_rates(fitted[lf])), **style)
        if fit := fits.get(lf):
            ends = np.array([min(sizes), max(sizes)])
            left.plot(ends, fit.p0.value * np.exp(-fit.p_c.value * ends), color=colour, lw=1)
            right.plot(ends, [1000 * fit.p_c.value] * 2, color=colour, lw=1)
    size = r"mean triangles when closed, $\bar N$"
    left.set(xlabel=size, ylabel="share of runs that closed", yscale="log", xlim=0)
    left.yaxis.set_major_formatter("{x:g}")
    left.yaxis.set_minor_formatter(lambda y, _: f"{y:g}" if f"{y:e}"[0] in "235" else "")
    right.set(xlabel=size, ylabel=r"fatal moves per 1,000 triangles, $10^3\,p_c$", xlim=0)
    left.legend(loc="lower left")
    return figure


def _decays_exponentially(points: list[Record]) -> Judgement:
    texts, margins = [], []
    for lf, fit in _fits(points).items():
        curve = _fitted_curves(points)[lf]
        law = fit.p0.value * np.exp(-fit.p_c.value * np.array(_sizes(curve)))
        closed, runs = np.array([(point["closed"], point["runs"]) for point in curve]).T
        miss = math.sqrt(np.average((closed / runs - law) ** 2, weights=runs))
        noise = math.sqrt(np.average(law * (1 - law), weights=runs) / runs.sum())
        margins += [fit.p_c, Estimate(0.1 - miss, noise)]
        texts.append(
            f"1/ℓf² = {lf**-2:.3g}: 10³ p_c = {plus_minus(fit.p_c, 1000)}, "
            f"P₀ = {plus_minus(fit.p0)}, miss {plus_minus((miss, noise))}, "
            f"χ²/dof {fit.dispersion:.1f}"
        )
    return ("; ".join(texts), all_between(0, math.inf, margins)) if texts else None


def _faceted_succeed_more(points: list[Record]) -> Judgement:
    fits = _fits(points)
    if not {_SMOOTHEST, _FACETED} <= fits.keys():
        return None
    smooth, faceted = fits[_SMOOTHEST].p_c, fits[_FACETED].p_c
    gap = Estimate(smooth.value - faceted.value, math.hypot(smooth.error, faceted.error))
    return f"10³ p_c is lower by {plus_minus(gap, 1000)}", all_between(0, math.inf, [gap])


def _rate_ignores_theta(points: list[Record]) -> Judgement:
    rates = _direct_rates(_fitted_curves(points).get(_SMOOTHEST, []))
    if len(rates) < 3 or not max(rates).value:
        return None
    low, high = min(rates), max(rates)
    text = f"10³ p_c from {plus_minus(low, 1000)} to {plus_minus(high, 1000)}"
    return text, all_between(0.5, math.inf, [ratio_of(low, high)])


def _mostly(kind: str, chosen: list[Record]) -> Judgement:
    counts = {
        name: sum(point["failures"][name] for point in chosen)
        for name in ("crevices", "late_holes")
    }
    lost = sum(counts.values())
    if lost < FEWEST_CLOSED:
        return None
    text = f"{percent(success_fraction(counts[kind], lost))} of {lost:,} failures"
    return text, is_under(0.5, success_fraction(lost - counts[kind], lost))


def _smooth_fail_early(points: list[Record]) -> Judgement:
    smooth = [p for lf, curve in curves(points, "size", "lf").items() if lf > 0.5 for p in curve]
    return _mostly("crevices", [point for point in smooth if point["theta0"] <= 8])


def _faceted_fail_late(points: list[Record]) -> Judgement:
    return _mostly("late_holes", _fitted_curves(points).get(_FACETED, []))


SUCCESS = Section(
    "success",
    "Success against size",
    "ensembles",
    "Left: the share that closed, with 95% intervals, and fits of P₀ exp(−p_c N). The fits leave "
    "out means under 46 triangles, and points where over 5% of the runs outgrew the cap. Right: "
    "p_c counted directly from each run's point of no return, with standard errors, beside the "
    "fitted values as lines. The count spreads the risk over a whole run, while the fit lets P₀ "
    "absorb a safe start.",
    _draw,
    (
        Check(
            "Success falls exponentially with size.",
            "every fit has p_c above 0, and misses the shares by under 0.1 (rms)",
            _decays_exponentially,
        ),
        Check(
            "Faceted capsids succeed more often at a given size.",
            "the fitted p_c at 1/ℓf² = 10 is below that at 1",
            _faceted_succeed_more,
        ),
        Check(
            "p_c hardly depends on θ₀.",
            "counted directly at ℓf = 1, it spans under a factor of 2",
            _rate_ignores_theta,
        ),
        Check(
            "Large smooth capsids fail early, by crevices.",
            "at 1/ℓf² ≤ 10/3 and θ₀ ≤ 8°, most fatal moves come before the ninth pentamer (the "
            "paper speaks of radii over 10, which is larger than these)",
            _smooth_fail_early,
        ),
        Check(
            "Faceted capsids fail late, by small holes.",
            "at the fitted points of 1/ℓf² = 10, most come after it",
            _faceted_fail_late,
        ),
    ),
)
