"""The grown ensembles against those of a separate implementation."""

import dataclasses

import pytest

from benchmarks.ensembles import deviations, grown, reference
from tests.reference import data_rows

ROWS = data_rows("ensembles.csv")
CHEAP = [row for row in ROWS if float(row["mean_triangles"]) < 230]

# With some thirty comparisons, chance alone passes this once in 500 sets of seeds.
MOST_STANDARD_ERRORS = 4


@pytest.mark.parametrize("row", CHEAP, ids=lambda row: "-".join(list(row.values())[:5]))
def test_success_size_and_radius_match_the_reference(row):
    parameters, theirs = reference(row)
    ours = grown(parameters, runs=500)
    assert ours.unconverged == 0
    assert max(map(abs, deviations(ours, theirs))) < MOST_STANDARD_ERRORS


def test_both_relaxers_grow_the_same_ensemble():
    parameters, _ = reference(next(row for row in ROWS if row["sigma"] == "16"))
    by_cg = grown(dataclasses.replace(parameters, relaxer="cg"), runs=300, seed=1)
    assert by_cg.unconverged == 0
    assert max(map(abs, deviations(by_cg, grown(parameters, runs=300)))) < MOST_STANDARD_ERRORS


def test_the_comparison_tells_two_points_apart():
    parameters, theirs = reference(next(row for row in ROWS if row["sigma"] == "16"))
    ours = grown(dataclasses.replace(parameters, sigma_deg=17), runs=300)
    assert max(map(abs, deviations(ours, theirs))) > MOST_STANDARD_ERRORS
