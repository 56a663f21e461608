"""Question 5: whether success still falls exponentially with size under other steps."""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from analysis._study.points import SMALL_TRIANGLES, success_bars
from analysis._study.section import Check, Judgement, Record, Section
from analysis.pictures import BLUE, GREY, VERMILION, new_figure
from analysis.questions._summaries import RARE, interval, is_effect, mean, where
from analysis.statistics import SurvivalFit, fit_survival

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MODELS = {
    "paper's model": {"capsomers": False, "late_insertion": False},
    "capsomers": {"capsomers": True},
    "late insertion": {"late_insertion": True},
}
_SIGNIFICANCE = 0.05


class _Curve(NamedTuple):
    """The points that the law is about, and their mean sizes."""

    points: list[Record]
    sizes: list[float]

    def fit(self) -> SurvivalFit | None:
        closed, runs = ([point[key] for point in self.points] for key in ("closed", "runs"))
        return fit_survival(self.sizes, closed, runs) if len(self.points) >= 3 else None


def _curve(points: list[Record], model: str) -> _Curve:
    sized = [(point, mean(point, "triangles")) for point in where(points, **_MODELS[model])]
    kept = [(point, size.value) for point, size in sized if size and size.value >= SMALL_TRIANGLES]
    return _Curve([point for point, _ in kept], [size for _, size in kept])


def _draw(points: list[Record]) -> Figure:
    figure = new_figure(9, 3.2)
    panels = figure.subplots(1, 3, sharex=True, sharey=True)
    control = _curve(points, "paper's model").fit()
    for axes, model, colour in zip(panels, _MODELS, (GREY, BLUE, VERMILION), strict=True):
        axes.set(title=model, xlabel=r"mean triangles when closed, $\bar N$")
        curve = _curve(points, model)
        if not curve.points:
            continue
        axes.errorbar(curve.sizes, **success_bars(curve.points), fmt="o", color=colour)
        ends = np.array([min(curve.sizes), max(curve.sizes)])
        for fit, style in (
            (control, {"color": GREY, "linestyle": "--"}),
            (curve.fit(), {"color": colour}),
        ):
            if fit:
                axes.plot(ends, fit.p0.value * np.exp(-fit.p_c.value * ends), linewidth=1, **style)
    panels[0].set(ylabel="share of runs that closed", yscale="log", xlim=0)
    panels[0].yaxis.set_major_formatter("{x:g}")
    panels[0].yaxis.set_minor_formatter(lambda y, _: f"{y:g}" if f"{y:e}"[0] in "2357" else "")
    return figure


def _falls_exponentially(model: str, points: list[Record]) -> Judgement:
    from scipy.stats import chi2

    curve = _curve(points, model)
    if not (fit := curve.fit()):
        return None
    freedom = len(curve.points) - 2
    chance = float(chi2.sf(fit.dispersion * freedom, freedom))
    law = fit.p0.value * np.exp(-fit.p_c.value * np.array(curve.sizes))
    miss = math.sqrt(np.mean((success_bars(curve.points)["y"] - law) ** 2))
    text = (
        f"p_c = {interval(fit.p_c, '.2%')} a triangle, P₀ = {interval(fit.p0)}; "
        f"χ² = {fit.dispersion * freedom:.1f} on {freedom} degrees of freedom (p = {chance:.2g}), "
        f"miss {miss:.2f} (rms); N from {min(curve.sizes):.0f} to {max(curve.sizes):.0f}"
    )
    return text, chance > _SIGNIFICANCE and is_effect(fit.p_c, 0, RARE / np.ptp(curve.sizes))


CAPSOMERS = Section(
    "capsomers",
    "Capsomers and late insertion",
    "capsomers",
    "θ₀ sets the size, at ℓf² = 0.3. The lines are fits of P₀ exp(−p_c N), and the dashed one is "
    "the control's. Points with under ten closed capsids or a mean under "
    f"{SMALL_TRIANGLES} triangles are left out. Where χ² exceeds its degrees of freedom, the fit's "
    "intervals are widened to match.",
    _draw,
    tuple(
        Check(
            f"{opening}, success falls exponentially with size.",
            f"p_c is above 0, and χ² does not reject the law at {_SIGNIFICANCE:.0%}",
            partial(_falls_exponentially, model),
        )
        for model, opening in zip(
            _MODELS, ("In the control", "With capsomers", "With late insertion"), strict=True
        )
    ),
)
