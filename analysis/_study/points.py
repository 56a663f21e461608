"""Success at the points of a study, each a record with its `runs` and how many `closed`."""

from typing import Any

import numpy as np

from analysis._study.section import Record
from analysis.statistics import Proportion, success_fraction

SMALL_TRIANGLES = 46
FEWEST_CLOSED = 10  # the paper's own cut


def success_bars(points: list[Record], key: str = "closed") -> dict[str, Any]:
    """`y` and `yerr` for an error-bar plot of a share of the runs, with 95% intervals."""
    value, low, high = np.array([success_fraction(p[key], p["runs"]) for p in points]).T
    return {"y": value, "yerr": [value - low, high - value]}


def pooled(points: list[Record], key: str = "closed") -> Proportion:
    """A share of all the runs of `points`."""
    return success_fraction(sum(p[key] for p in points), sum(p["runs"] for p in points))
