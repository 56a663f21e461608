"""What a report is made of: figures, and claims judged against their data."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from analysis.statistics import Estimate, Proportion

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Record: TypeAlias = dict[str, Any]
Judgement: TypeAlias = tuple[str, bool | None] | None

MARKERS = "os^Dv<"


@dataclass(frozen=True, slots=True)
class Claim:
    """One statement, beside what was measured.

    Attributes
    ----------
    section, statement, criterion, measured : str
    verdict : "holds", "fails" or "undecided"
        Undecided where there were too few capsids, or the error reaches across the criterion.
    """

    section: str
    statement: str
    criterion: str
    measured: str
    verdict: str


class Check(NamedTuple):
    """A statement, and a function that gives our number and whether it meets the criterion."""

    statement: str
    criterion: str
    judge: Callable[[Any], Judgement]


class Section(NamedTuple):
    """A figure and its checks, which all read the data of one `stage`."""

    name: str
    title: str
    stage: str
    caption: str
    draw: Callable[[Any], Figure]
    checks: tuple[Check, ...]

    def claims(self, data: Any) -> Iterator[Claim]:
        for statement, criterion, judge in self.checks:
            measured, holds = judge(data) or ("too few capsids", None)
            verdict = "undecided" if holds is None else "holds" if holds else "fails"
            yield Claim(self.name, statement, criterion, measured, verdict)


def all_between(low: float, high: float, estimates: Iterable[Iterable[float]]) -> bool | None:
    """Whether every estimate lies in the range; None if two errors could change the answer.

    >>> [all_between(0, 1, [(value, 0.1)]) for value in (0.5, 0.9, 1.3)]
    [True, None, False]
    """
    spans = [(value - 2 * error, value + 2 * error) for value, error in estimates]
    if any(top < low or bottom > high for bottom, top in spans):
        return False
    return all(low <= bottom and top <= high for bottom, top in spans) or None


def is_under(limit: float, share: Proportion) -> bool | None:
    """Whether a share is under `limit`; None if its interval holds the limit."""
    return None if share.low <= limit <= share.high else share.value < limit


def percent(share: Proportion) -> str:
    """A share and its interval."""
    return f"{share.value:.1%} ({share.low:.1%} to {share.high:.1%})"


def mean_of(values: ArrayLike) -> Estimate | None:
    """The mean and its standard error, given two values or more."""
    sample = np.asarray(values, float)
    if len(sample) < 2:
        return None
    return Estimate(float(sample.mean()), float(sample.std(ddof=1) / math.sqrt(len(sample))))


def ratio_of(top: Iterable[float], bottom: Iterable[float]) -> Estimate:
    """The ratio of two independent estimates."""
    (a, a_error), (b, b_error) = top, bottom
    return Estimate(a / b, math.hypot(a_error, a * b_error / b) / abs(b))


def plus_minus(estimate: Iterable[float], scale: float = 1) -> str:
    """A value, rounded where its error begins.

    >>> plus_minus((1.2345, 0.034)), plus_minus((0.2281, 0.0018), 1000)
    ('1.23 ± 0.03', '228.1 ± 1.8')
    """
    value, error = (scale * each for each in estimate)
    places = min(4, max(0, -math.floor(math.log10(error / 2)))) if error else 2
    return f"{value:.{places}f} ± {error:.{places}f}"
