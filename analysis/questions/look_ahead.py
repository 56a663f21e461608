"""Question 1: what vetoing every fatal move does to success, size and shape."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from analysis._study.points import success_bars
from analysis._study.section import Check, Judgement, Record, Section, ratio_of
from analysis.pictures import BLUE, GREY, new_figure
from analysis.questions._summaries import (
    RARE,
    average,
    bars,
    capsids_of,
    failures,
    interval,
    is_effect,
    is_over,
    mean,
    place,
    share,
    sideways,
    success,
    where,
)
from analysis.statistics import Estimate
from growth import Parameters

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STANDARD = Parameters()


def _sides(points: list[Record]) -> tuple[list[Record], list[Record]]:
    """The points with look-ahead, and in the same order their controls."""
    varied = where(points, look_ahead=True)
    controls = {_label(point): point for point in where(points, look_ahead=False)}
    return varied, [controls[_label(point)] for point in varied]


def _label(point: Record) -> str:
    gamma = f", Γ = {point['gamma']:g}" * (point["gamma"] != _STANDARD.gamma)
    sigma = f", σ = {point['sigma']:g}°" * (point["sigma"] != _STANDARD.sigma_deg)
    return place(point) + gamma + sigma


def _ratios(points: list[Record], key: str) -> dict[str, Estimate | None]:
    ratios = {}
    for varied, control in zip(*_sides(points), strict=True):
        top, bottom = mean(varied, key), mean(control, key)
        ratios[_label(varied)] = ratio_of(top, bottom) if top and bottom else None
    return ratios


def _draw(points: list[Record]) -> Figure:
    figure = new_figure(9, 3.3)
    left, *others = figure.subplots(1, 3, sharey=True)
    varied, controls = _sides(points)
    rows = np.arange(len(varied))
    for side, marker, colour, label in (
        (controls, "s", GREY, "paper's model"),
        (varied, "o", BLUE, "look-ahead"),
    ):
        left.errorbar(y=rows, **sideways(success_bars(side)), fmt=marker, color=colour, label=label)
    left.set(xlabel="share of runs that closed", xlim=(-0.03, 1.03), ylim=(len(rows) - 0.5, -0.5))
    left.set_yticks(rows, [*map(_label, varied)])
    left.legend(loc="upper left", handletextpad=0.2)
    measures = {"triangles": "mean size", "asphericity": "mean asphericity"}
    for axes, (key, name) in zip(others, measures.items(), strict=True):
        axes.axvline(1, color=GREY, linewidth=0.8)
        axes.errorbar(y=rows, **sideways(bars(_ratios(points, key).values())), fmt="o", color=BLUE)
        axes.set_xlabel(f"{name} / the control's")
    return figure


def _nearly_all_close(points: list[Record]) -> Judgement:
    varied, controls = _sides(points)
    worst = min(varied, key=lambda point: point["closed"] / point["runs"])
    text = (
        f"{share(*success(varied))}, against {share(*success(controls))} without; at the worst "
        f"point {share(*success([worst]))}; runs lost: {failures(varied)}"
    )
    return text, is_over(1 - RARE, *success(varied))


def _rises(points: list[Record], key: str) -> Judgement:
    ratios = {label: ratio for label, ratio in _ratios(points, key).items() if ratio}
    if not ratios:
        return None
    overall, top = average([*ratios.values()]), max(ratios, key=lambda label: ratios[label])
    text = (
        f"{interval(overall)} over {len(ratios)} points; at most {interval(ratios[top])}, at {top}"
    )
    return text, is_effect(overall, 1, RARE)


def _new_shapes(points: list[Record]) -> Judgement:
    varied, control = (
        (sum(capsid["shape"] in ("tube", "cone", "irregular") for capsid in side), len(side))
        for side in map(capsids_of, _sides(points))
    )
    return f"{share(*varied)}, against {share(*control)} without", is_over(RARE, *varied)


LOOK_AHEAD = Section(
    "look-ahead",
    "Look-ahead",
    "look-ahead",
    "Each point with and without the veto. Size and asphericity are those of closed capsids, and "
    "are compared where ten or more closed on both sides.",
    _draw,
    (
        Check(
            "With look-ahead, nearly every run closes.",
            "the pooled share is above 95%",
            _nearly_all_close,
        ),
        Check(
            "Look-ahead makes capsids larger.",
            "the ratio of mean sizes, averaged over the points, is above 1",
            lambda points: _rises(points, "triangles"),
        ),
        Check(
            "It makes them less round.",
            "so is that of mean asphericities",
            lambda points: _rises(points, "asphericity"),
        ),
        Check("It makes tubes, cones or irregular shapes common.", "they are over 5%", _new_shapes),
    ),
)
