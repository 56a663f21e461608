"""Question 4: whether two preferred angles select icosahedral shells above T = 4."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

import numpy as np

from analysis._study.points import FEWEST_CLOSED
from analysis._study.section import Check, Judgement, Record, Section
from analysis.pictures import FACE, INK, VERMILION, new_figure
from analysis.questions._summaries import (
    RARE,
    above_t4,
    capsids_of,
    icosahedral,
    is_over,
    place,
    share,
    success,
    where,
)
from analysis.questions.plan import LARGEST_T, MATCHED_WELLS_DEG

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def _doubled(points: list[Record]) -> list[Record]:
    return [point for point in points if point["second_theta"] is not None]


def _is_matched(point: Record) -> bool:
    return (point["theta0"], point["second_theta"]) in MATCHED_WELLS_DEG[point["lf"]]


def _draw_sizes(axes: Axes, capsids: list[Record]) -> None:
    bins = [triangles / 20 for triangles in range(19, 20 * LARGEST_T + 2, 2)]
    for chosen, colour, label in (
        (capsids, FACE, "all that closed with two wells"),
        (icosahedral(capsids), VERMILION, "icosahedral"),
    ):
        axes.hist([each["triangles"] / 20 for each in chosen], bins, color=colour, label=label)
    axes.set(xlabel="pseudo-$T$, $N/20$", ylabel="capsids", xticks=[1, 3, 4, 7, 9, 12, 13])
    axes.set_ylim(0.7, max(10, 4 * axes.get_ylim()[1]))
    axes.set_yscale("log")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.legend(loc="upper right", ncols=2)


def _draw_grid(axes: Axes, points: list[Record]) -> None:
    from matplotlib.patches import Rectangle

    firsts, seconds = (sorted({p[key] for p in points}) for key in ("theta0", "second_theta"))
    for x, y in np.ndindex(len(firsts), len(seconds)):
        here = where(points, theta0=firsts[x], second_theta=seconds[y])
        found, large = above_t4(here)
        colour = VERMILION if found else FACE if large else "white"
        edge = INK if any(map(_is_matched, here)) else "none"
        axes.add_patch(Rectangle((x - 0.47, y - 0.45), 0.94, 0.9, facecolor=colour, edgecolor=edge))
        axes.text(x, y, f"{found}/{large}", ha="center", va="center", size=8)
    axes.set_xticks(range(len(firsts)), [f"{theta:g}" for theta in firsts])
    axes.set_yticks(range(len(seconds)), [f"{theta:g}" for theta in seconds])
    axes.set(xlim=(-0.55, len(firsts) - 0.45), ylim=(-0.55, len(seconds) - 0.45))
    axes.set(xlabel="first angle (°)", ylabel="second angle (°)")


def _draw(points: list[Record]) -> Figure:
    figure = new_figure(9, 4.8)
    layout = figure.add_gridspec(2, len(MATCHED_WELLS_DEG), hspace=0.08, wspace=0.06)
    _draw_sizes(figure.add_subplot(layout[0, :]), capsids_of(_doubled(points)))
    for column, lf in enumerate(MATCHED_WELLS_DEG):
        axes = figure.add_subplot(layout[1, column], title=f"ℓf² = {lf**2:.2g}")
        _draw_grid(axes, where(_doubled(points), lf=lf))
    return figure


def _selects(points: list[Record]) -> Judgement:
    doubled = _doubled(points)
    found, large = above_t4(doubled)
    if large < FEWEST_CLOSED:
        return None
    groups = {
        "with two wells": doubled,
        "of these, by the largest rate": where(doubled, choice="largest"),
        "at the matched pairs": [*filter(_is_matched, doubled)],
        "with one well": where(points, second_theta=None),
    }
    texts = [
        f"{name}: {share(*above_t4(group))}, from {success(group)[1]:,} runs"
        for name, group in groups.items()
    ]
    selective = [point for point in doubled if is_over(RARE, *above_t4([point]))]
    texts += [
        f"at {place(point)}, θ₁ = {point['second_theta']:g}°, choice {point['choice']}: "
        + share(*above_t4([point]))
        for point in selective
    ]
    return "; ".join(texts), bool(selective) or is_over(RARE, found, large)


def _any_appear(points: list[Record]) -> Judgement:
    capsids = capsids_of(_doubled(points))
    if above_t4(_doubled(points))[1] < FEWEST_CLOSED:
        return None
    found = Counter(capsid["triangles"] // 20 for capsid in icosahedral(capsids))
    sizes = Counter(capsid["triangles"] for capsid in capsids)
    counts = [f"T = {t}: {found[t]} of {sizes[20 * t]:,}" for t in (1, 3, 4, 7, 9, 12, 13)]
    return "of those of just that size, " + "; ".join(counts), any(t > 4 for t in found)


DOUBLE_WELL = Section(
    "double-well",
    "Double-well bending",
    "double-well",
    f"Runs are cut off past the size of T = {LARGEST_T}. Below: icosahedral / all closed capsids "
    "above the size of T = 4, for steps drawn by rate and by the largest rate together. Boxes mark "
    "the pairs nearest to the dihedral angles of relaxed T = 7 and T = 9 shells.",
    _draw,
    (
        Check(
            "Two wells select icosahedral shells above T = 4.",
            "they are over 5% of the capsids above that size, in all or at any one point",
            _selects,
        ),
        Check("Two wells give any such shell.", "one has the point group I or Ih", _any_appear),
    ),
)
