import itertools

import numpy as np
import pytest

from borderalg import InputError
from growth import Parameters, parameter_grid


def test_the_last_axis_changes_fastest_and_text_is_one_value():
    grid = parameter_grid(gamma=np.array([1, 2]), pool=(None, 90), start="triangle")
    assert [(p.gamma, p.pool) for p in grid] == [(1, None), (1, 90), (2, None), (2, 90)]
    assert {point.start for point in grid} == {"triangle"}
    assert parameter_grid() == (Parameters(),)


@pytest.mark.parametrize(
    ("axes", "cause"),
    [
        ({"theta0": 3}, "'theta0' is no parameter; they are theta0_deg"),
        ({"lf": []}, "lf has no values"),
        ({"lf": [1, "x"]}, "lf must be"),
        ({"gamma": itertools.count(1)}, "at most 100,000 points"),
        ({"gamma": range(1, 999), "lf": range(1, 999)}, "at most 100,000 points"),
    ],
)
def test_a_bad_axis_is_named(axes, cause):
    with pytest.raises(InputError, match=cause):
        parameter_grid(**axes)
