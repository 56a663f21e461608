"""Which capsids are grown for each question, and how many."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from types import MappingProxyType
from typing import Any, NamedTuple

from growth import Parameters

SMOOTH, FACETED, ANGULAR = 0.3**0.5, 0.1**0.5, 0.03**0.5  # values of ℓf
MELTING_STEPS = 3000
LARGEST_T = 13
FIRST_WELLS_DEG, SECOND_WELLS_DEG = (0, 4, 8, 12, 14), (16, 20, 26, 32)

# For each ℓf, the pairs nearest to the dihedral angles of relaxed T = 7 and T = 9 shells.
MATCHED_WELLS_DEG = MappingProxyType(
    {SMOOTH: ((14, 16), (12, 16)), FACETED: ((12, 16),), ANGULAR: ((4, 20), (8, 26))}
)

_Weighted = Iterator[tuple[Parameters, float]]


class Ensemble(NamedTuple):
    """The runs at one point, grown for one question."""

    question: str
    point: Parameters
    runs: int

    @property
    def name(self) -> str:
        """Its folder, such as `melt-back/theta0=20,binding_energy=3`."""
        standard = Parameters().as_record()
        settings = [
            f"{name}={value:.4g}" if isinstance(value, float) else f"{name}={value}"
            for name, value in self.point.as_record().items()
            if value != standard[name]
        ]
        return f"{self.question}/{','.join(settings)}"


@dataclass(frozen=True)
class Preset:
    """How much work a study does: `runs` at an ordinary point, more or fewer by its weight."""

    name: str
    runs: int

    def ensembles(self) -> list[Ensemble]:
        """Every point of every question."""
        return [
            Ensemble(question, point, max(1, round(weight * self.runs)))
            for question, points in _POINTS.items()
            for point, weight in points()
        ]

    @property
    def total_runs(self) -> int:
        """The capsids that the study grows."""
        return sum(ensemble.runs for ensemble in self.ensembles())


PRESETS = MappingProxyType({"quick": Preset("quick", 8), "full": Preset("full", 200)})


def _look_ahead() -> _Weighted:
    for point, weight in (
        (Parameters(24, SMOOTH), 1),
        (Parameters(20, SMOOTH), 1),
        (Parameters(16, SMOOTH), 1),
        (Parameters(12, SMOOTH), 0.5),
        (Parameters(10, SMOOTH), 0.25),
        (Parameters(16, FACETED), 0.5),
        (Parameters(16, SMOOTH, gamma=3), 0.25),
        (Parameters(16, SMOOTH, sigma_deg=20), 0.25),
    ):
        yield replace(point, max_triangles=1000), 2 * weight
        yield replace(point, max_triangles=1000, look_ahead=True), weight


def _melt_back() -> _Weighted:
    for theta, weight in (20, 1.5), (16, 0.6), (12, 0.15):
        point = Parameters(theta, SMOOTH, max_triangles=600, max_steps=MELTING_STEPS)
        yield point, 5 * weight
        for energy in 20, 9, 6, 3, 1, 0:
            yield replace(point, binding_energy=energy), weight
        yield replace(point, binding_energy=-1), 0.05


def _cones() -> _Weighted:
    conditions: list[dict[str, Any]] = [
        {},
        *({"pool": 1000, "pool_order": order} for order in (1, 10, 20)),
        {"pool": 400},
        {"envelope": 4},
        {"envelope": 3},
        {"pool": 1000, "envelope": 3},
        {"pool": 1000, "pool_order": 10, "envelope": 4},
    ]
    bases = (12, SMOOTH, 0.7), (14, FACETED, 0.6), (11, FACETED, 0.2)
    for (theta, lf, weight), condition in product(bases, conditions):
        yield Parameters(theta, lf, max_triangles=700, **condition), weight


def _double_well() -> _Weighted:
    for lf, matched in MATCHED_WELLS_DEG.items():
        point = Parameters(lf=lf, max_triangles=20 * LARGEST_T)
        for theta in 14, 16, 18, 20:
            yield replace(point, theta0_deg=theta), 0.3
        for pair, choice in product(
            product(FIRST_WELLS_DEG, SECOND_WELLS_DEG), ("stochastic", "largest")
        ):
            wells = replace(point, theta0_deg=pair[0], second_theta_deg=pair[1], choice=choice)
            yield wells, 0.5 if pair in matched else 0.15


def _capsomers() -> _Weighted:
    for theta in 22, 20, 18, 16, 14, 12, 11, 10:
        point, weight = Parameters(theta, SMOOTH, max_triangles=1200), 1.5 if theta > 14 else 0.6
        yield point, weight
        yield replace(point, late_insertion=True), weight
    for theta in 20, 18, 16, 14, 12, 10, 9, 8:
        yield (
            Parameters(theta, SMOOTH, max_triangles=1200, capsomers=True),
            2 if theta > 10 else 0.7,
        )


_POINTS = {
    "look-ahead": _look_ahead,
    "melt-back": _melt_back,
    "cones": _cones,
    "double-well": _double_well,
    "capsomers": _capsomers,
}
