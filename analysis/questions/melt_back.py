"""Question 2: how much reversibility cures crevices, at what cost, and whether symmetry rises."""

from __future__ import annotations

import math
from collections import Counter
from typing import TYPE_CHECKING

from analysis._study.points import FEWEST_CLOSED, success_bars
from analysis._study.section import MARKERS, Check, Judgement, Record, Section, all_between, mean_of
from analysis.pictures import GREY, SERIES, new_figure
from analysis.questions._summaries import (
    RARE,
    above_t4,
    bars,
    capsids_of,
    failures,
    interval,
    is_effect,
    is_over,
    share,
    success,
    where,
)
from analysis.questions.plan import MELTING_STEPS
from analysis.statistics import Estimate, success_fraction

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WEAK_BINDING = (0, 1)  # kT


def symmetry_gain(varied: list[Record], controls: list[Record]) -> Estimate | None:
    """How much more often a capsid has a symmetry than a control of the same θ₀ and size.

    It is Mantel and Haenszel's difference of shares, with Sato's variance.
    """
    (totals, symmetric), (control_totals, control_symmetric) = map(_strata, (varied, controls))
    weight = difference = p = q = 0.0
    for stratum in sorted(totals.keys() & control_totals.keys()):
        a, n = symmetric[stratum], totals[stratum]
        b, m = control_symmetric[stratum], control_totals[stratum]
        weight += n * m / (n + m)
        difference += (a * m - b * n) / (n + m)
        p += (n * n * b - m * m * a + n * m * (m - n) / 2) / (n + m) ** 2
        q += (a * (m - b) + b * (n - a)) / (2 * (n + m))
    if weight < FEWEST_CLOSED or not q:
        return None
    gain = difference / weight
    return Estimate(gain, math.sqrt(max(gain * p + q, 0)) / weight)


def _strata(points: list[Record]) -> tuple[Counter[tuple[float, int]], ...]:
    """By θ₀ and size, the capsids and those with a symmetry."""
    capsids = [(point["theta0"], capsid) for point in points for capsid in point["capsids"]]
    return (
        Counter((theta, each["triangles"]) for theta, each in capsids),
        Counter(
            (theta, each["triangles"]) for theta, each in capsids if each["point_group"] != "C1"
        ),
    )


def _steps_a_triangle(points: list[Record]) -> Estimate | None:
    costs = [capsid["steps"] / capsid["triangles"] for capsid in capsids_of(points)]
    return mean_of(costs) if len(costs) >= FEWEST_CLOSED else None


def _by_energy(points: list[Record]) -> dict[float, list[Record]]:
    """The points with melt-back, the weakest binding first."""
    energies = sorted({point["binding_energy"] for point in points} - {None})
    return {energy: where(points, binding_energy=energy) for energy in energies}


def _draw(points: list[Record]) -> Figure:
    figure = new_figure(9, 3.3)
    left, middle, right = panels = figure.subplots(1, 3, sharex=True)
    energies = [*_by_energy(points), None]
    thetas = sorted({point["theta0"] for point in points}, reverse=True)
    for number, (theta, marker, colour) in enumerate(zip(thetas, MARKERS, SERIES, strict=False)):
        curve = where(points, theta0=theta)
        controls = where(curve, binding_energy=None)
        x = [energies.index(point["binding_energy"]) + 0.17 * (number - 1) for point in curve]
        style = {"fmt": marker, "color": colour, "elinewidth": 0.9}
        left.errorbar(x, **success_bars(curve), **style, label=f"θ₀ = {theta:g}°")
        middle.errorbar(x, **bars(_steps_a_triangle([point]) for point in curve), **style)
        gains = [None if point in controls else symmetry_gain([point], controls) for point in curve]
        right.errorbar(x, **bars(gains, 100), **style)
    for axes in panels:
        labels = [
            "off" if energy is None else f"{energy:g}".replace("-", "−") for energy in energies
        ]
        axes.set_xticks(range(len(energies)), labels)
        axes.set(xlabel="binding energy (kT)", xlim=(-0.5, len(energies) - 0.5))
        axes.axvspan(len(energies) - 1.5, len(energies), color=GREY, alpha=0.15, linewidth=0)
    left.set(ylabel=f"share closed within {MELTING_STEPS:,} steps", ylim=(-0.03, 1.03))
    left.legend(loc="lower center")
    middle.set(ylabel="steps a triangle, when closed", ylim=0)
    right.axhline(0, color=GREY, linewidth=0.8)
    right.set_ylabel("gain in symmetric capsids (% of closed)")
    return figure


def _cures(points: list[Record]) -> Judgement:
    largest = where(points, theta0=min(point["theta0"] for point in points))
    control, curve = success(where(largest, binding_energy=None)), _by_energy(largest)
    if not curve:
        return None
    shares = [f"{energy:g} kT: {share(*success(at))}" for energy, at in curve.items()]
    best = max(map(success, curve.values()), key=lambda count: success_fraction(*count).low)
    text = f"at θ₀ = {largest[0]['theta0']:g}°, " + "; ".join([*shares, f"off: {share(*control)}"])
    return text, is_over(success_fraction(*control).high, *best)


def _cures_fully(points: list[Record]) -> Judgement:
    middling = [p for energy, at in _by_energy(points).items() if 1 <= energy <= 6 for p in at]
    if not middling:
        return None
    text = f"{share(*success(middling))}; runs lost: {failures(middling)}"
    return text, is_over(1 - RARE, *success(middling))


def _is_cheap(points: list[Record]) -> Judgement:
    groups = {f"{energy:g} kT": at for energy, at in _by_energy(points).items()}
    groups["off"] = where(points, binding_energy=None)
    costs = {name: cost for name, at in groups.items() if (cost := _steps_a_triangle(at))}
    if "6 kT" not in costs:
        return None
    text = "; ".join(f"{name}: {interval(cost)}" for name, cost in costs.items())
    return text, all_between(0, 1.5, [costs["6 kT"]])


def _symmetry_rises(points: list[Record]) -> Judgement:
    weak = [point for point in points if point["binding_energy"] in _WEAK_BINDING]
    controls = where(points, binding_energy=None)
    if not (gain := symmetry_gain(weak, controls)):
        return None
    totals, symmetric = _strata(controls)
    text = (
        f"{interval(gain, '+.1%')}; symmetric controls: {share(symmetric.total(), totals.total())}"
    )
    text += f"; icosahedral above T = 4: {share(*above_t4(weak))}"
    text += f", against {share(*above_t4(controls))}"
    return text, is_effect(gain, 0, RARE)


MELT_BACK = Section(
    "melt-back",
    "Melt-back",
    "melt-back",
    'At ℓf² = 0.3; the energies are not to scale, and "off" is the paper\'s model. The gain is in '
    "the share of capsids with a point group other than C1, over controls of the same θ₀ and "
    "exactly the same size.",
    _draw,
    (
        Check(
            "Melt-back raises success.",
            "for the largest capsids, the share at some energy is above the control's interval",
            _cures,
        ),
        Check(
            "From 1 to 6 kT nearly every run closes.",
            "the pooled share is above 95%",
            _cures_fully,
        ),
        Check(
            "The cure costs few steps.",
            "at 6 kT, a capsid that closes takes under 1.5 steps a triangle",
            _is_cheap,
        ),
        Check(
            "Melt-back raises symmetry.",
            "at 0 and 1 kT together, the gain is above 0",
            _symmetry_rises,
        ),
    ),
)
