"""Selecting ensembles, and 95% intervals as text and as error bars."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from statistics import NormalDist
from typing import Any

import numpy as np

from analysis._study.points import FEWEST_CLOSED
from analysis._study.section import Record, is_under, mean_of
from analysis.statistics import Estimate, success_fraction

Z = NormalDist().inv_cdf(0.975)
RARE = 0.05  # a share below this is no selection, and a change below it is small


def where(points: Iterable[Record], **settings: Any) -> list[Record]:
    """The points that have these values."""
    return [point for point in points if settings.items() <= point.items()]


def capsids_of(points: Iterable[Record], smallest: int = 0) -> list[Record]:
    """The closed capsids of all these points, from `smallest` triangles up."""
    return [each for point in points for each in point["capsids"] if each["triangles"] >= smallest]


def icosahedral(capsids: list[Record]) -> list[Record]:
    """The capsids with the point group I or Ih."""
    return [capsid for capsid in capsids if capsid["point_group"] in ("I", "Ih")]


def above_t4(points: list[Record]) -> tuple[int, int]:
    """The icosahedral capsids above T = 4, and all that closed at such a size."""
    large = capsids_of(points, 4 * 20 + 1)
    return len(icosahedral(large)), len(large)


def mean(point: Record, key: str) -> Estimate | None:
    """A measure's mean over the closed capsids, if there are enough for a normal interval."""
    enough = point["closed"] >= FEWEST_CLOSED
    return mean_of([capsid[key] for capsid in point["capsids"]]) if enough else None


def interval(estimate: Estimate, form: str = ".2f") -> str:
    """A value with its 95% interval.

    >>> interval(Estimate(1.0, 0.1))
    '1.00 (0.80 to 1.20)'
    """
    value, error = estimate
    return f"{value:{form}} ({value - Z * error:{form}} to {value + Z * error:{form}})"


def share(count: int, total: int) -> str:
    """A count with the 95% interval of its share.

    >>> share(66, 100), share(0, 1000)
    ('66 of 100, 66.0% (56.3% to 74.5%)', '0 of 1,000, under 0.38%')
    """
    if not total:
        return "0 of 0"
    value, low, high = success_fraction(count, total)
    form = ".2%" if high < 0.02 else ".1%"
    if not count:
        return f"0 of {total:,}, under {high:{form}}"
    return f"{count:,} of {total:,}, {value:{form}} ({low:{form}} to {high:{form}})"


def is_over(limit: float, count: int, total: int) -> bool | None:
    """Whether a share is over `limit`; None if its interval holds the limit.

    >>> [is_over(0.05, count, 100) for count in (0, 5, 10)]
    [False, None, True]
    """
    under = is_under(limit, success_fraction(count, total)) if total else None
    return None if under is None else not under


def is_effect(estimate: Estimate, null: float, small: float) -> bool | None:
    """True if the interval is above `null`, False if instead it is below `null + small`.

    >>> [is_effect(Estimate(1, error), 1, 0.05) for error in (0.01, 0.1)]
    [False, None]
    """
    if estimate.value - Z * estimate.error > null:
        return True
    return False if estimate.value + Z * estimate.error < null + small else None


def success(points: Sequence[Record]) -> tuple[int, int]:
    """The closed runs of these points, and all their runs."""
    return sum(point["closed"] for point in points), sum(point["runs"] for point in points)


def failures(points: Iterable[Record]) -> str:
    """How the runs that did not close ended."""
    outcomes = sum((Counter(point["outcomes"]) for point in points), Counter[str]())
    del outcomes["closed"]
    return ", ".join(f"{count:,} `{name}`" for name, count in outcomes.most_common()) or "none"


def average(estimates: Sequence[Estimate]) -> Estimate:
    """The plain mean of independent estimates."""
    values, errors = zip(*estimates, strict=True)
    return Estimate(sum(values) / len(values), math.hypot(*errors) / len(values))


def bars(estimates: Iterable[Estimate | None], scale: float = 1) -> dict[str, Any]:
    """`y` and `yerr` for an error-bar plot with 95% intervals, and gaps for what is missing."""
    table = scale * np.reshape([each or (np.nan, np.nan) for each in estimates], (-1, 2))
    return {"y": table[:, 0], "yerr": Z * table[:, 1]}


def sideways(upright: dict[str, Any]) -> dict[str, Any]:
    """The same error bars along x."""
    return {"x": upright["y"], "xerr": upright["yerr"]}


def place(point: Record) -> str:
    """A point's elasticity in words."""
    return f"θ₀ = {point['theta0']:g}°, ℓf² = {point['lf'] ** 2:.2g}"
