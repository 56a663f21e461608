"""Question 3: whether a finite pool or an envelope makes cones."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from analysis._study.points import success_bars
from analysis._study.section import Check, Judgement, Record, Section, ratio_of
from analysis.pictures import GREY, INK, SERIES, new_figure
from analysis.questions._summaries import (
    RARE,
    average,
    bars,
    capsids_of,
    interval,
    is_effect,
    is_over,
    mean,
    place,
    share,
    sideways,
    where,
)
from analysis.questions.ensembles import free_shape
from analysis.questions.plan import FACETED
from analysis.statistics import Estimate
from geometry import fullerene_cone
from growth import Parameters

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SMALLEST_CONE = 200  # triangles; much below this the two caps leave no wall between them


def built_cone() -> Record:
    """A cone like HIV's, of about the smallest size that counts, measured as grown capsids are."""
    cone = fullerene_cone((5, 7), 6)
    return {"triangles": cone.triangle_count} | free_shape(cone, Parameters(14, FACETED))


def _condition(point: Record) -> str:
    parts = [f"pool {point['pool']:,}, order {point['pool_order']:g}"] if point["pool"] else []
    parts += [f"envelope {point['envelope']:g}"] if point["envelope"] else []
    return ", ".join(parts) or "paper's model"


def _with(points: list[Record], *, pool: bool, envelope: bool) -> list[Record]:
    return [p for p in points if (bool(p["pool"]), bool(p["envelope"])) == (pool, envelope)]


def _cones(points: list[Record]) -> tuple[int, int]:
    """The cones among the capsids that are large enough to be one, and all of those."""
    large = capsids_of(points, SMALLEST_CONE)
    return len(where(large, shape="cone")), len(large)


def _draw(points: list[Record]) -> Figure:
    figure = new_figure(9, 4.2)
    left, middle, right = figure.subplots(1, 3, sharey=True, width_ratios=(1, 1, 1.7))
    conditions = list(dict.fromkeys(map(_condition, points)))
    bases = list(dict.fromkeys(map(place, points)))
    for number, (base, marker, colour) in enumerate(zip(bases, "os^", SERIES, strict=False)):
        curve = [point for point in points if place(point) == base]
        rows = [conditions.index(_condition(point)) + 0.24 * (number - 1) for point in curve]
        style = {"y": rows, "fmt": marker, "color": colour, "elinewidth": 0.9}
        left.errorbar(**sideways(success_bars(curve)), **style, label=base)
        middle.errorbar(**sideways(bars(mean(point, "triangles") for point in curve)), **style)
        for row, point in zip(rows, curve, strict=True):
            values = [each["asphericity"] for each in capsids_of([point], SMALLEST_CONE)]
            right.plot(values, np.full(len(values), row), "|", color=colour, alpha=0.55)
    for row, condition in enumerate(conditions):
        cones, large = _cones([point for point in points if _condition(point) == condition])
        right.text(
            1.02, row, f"{cones} / {large}", transform=right.get_yaxis_transform(), va="center"
        )
        for axes in (left, middle, right) if row % 2 else ():
            axes.axhspan(row - 0.5, row + 0.5, color=GREY, alpha=0.1, linewidth=0)
    right.text(1.02, 1.02, "cones", transform=right.transAxes)
    cone = built_cone()["asphericity"]
    right.axvline(cone, color=INK, linestyle="--", linewidth=1)
    right.text(cone, 1.02, "a built cone", transform=right.get_xaxis_transform(), ha="right")
    left.set(
        xlabel="share of runs that closed", xlim=(-0.03, 1), ylim=(len(conditions) - 0.5, -0.5)
    )
    left.set_yticks(range(len(conditions)), conditions)
    middle.set_xlabel("mean triangles")
    right.set(xlabel=f"asphericity of each capsid with N ≥ {SMALLEST_CONE}", xscale="log")
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def _cones_appear(points: list[Record], *, pool: bool, envelope: bool) -> Judgement:
    varied = _cones(_with(points, pool=pool, envelope=envelope))
    control = _cones(_with(points, pool=False, envelope=False))
    text = f"{share(*varied)}; the controls have {share(*control)}"
    return text, is_over(RARE, *varied)


def _high_order_shrinks(points: list[Record]) -> Judgement:
    sizes = {place(p): mean(p, "triangles") for p in _with(points, pool=False, envelope=False)}
    texts, ratio = [], None
    for order in sorted({point["pool_order"] for point in points}):
        at = where(points, pool=1000, pool_order=order, envelope=None)
        pairs = [(mean(point, "triangles"), sizes.get(place(point))) for point in at]
        if ratios := [ratio_of(top, bottom) for top, bottom in pairs if top and bottom]:
            ratio = average(ratios)
            texts.append(f"order {order:g}: {interval(ratio)}")
    if not ratio:
        return None
    return "; ".join(texts), is_effect(Estimate(1 - ratio.value, ratio.error), 0, RARE)


CONES = Section(
    "cones",
    "Depletion and the envelope",
    "cones",
    "A pool of 1,000 leaves about 70% of the units free, as in HIV; one of 400 is nearly used up. "
    "The envelope's radius is in bonds. Shapes are those of closed capsids relaxed with no "
    f"envelope, and only those of {SMALLEST_CONE} triangles or more are counted. The built cone "
    "is of about that size, with five pentamers at one end and seven at the other.",
    _draw,
    (
        Check(
            "Depletion makes cones.",
            "they are over 5% of the capsids that count",
            lambda points: _cones_appear(points, pool=True, envelope=False),
        ),
        Check(
            "An envelope makes cones.",
            "the same",
            lambda points: _cones_appear(points, pool=False, envelope=True),
        ),
        Check(
            "The two together make cones.",
            "the same",
            lambda points: _cones_appear(points, pool=True, envelope=True),
        ),
        Check(
            "Depletion of high order makes capsids smaller.",
            "with a pool of 1,000, the ratio of sizes to the controls' is below 1",
            _high_order_shrinks,
        ),
    ),
)
