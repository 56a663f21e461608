import numba
import numpy as np
import pytest

from geometry.energy._simd import gather, load, scatter_add, total


@numba.njit(boundscheck=True)
def pack_sum(array, offset):
    return total(load(array, offset))


@numba.njit(boundscheck=True)
def doubled_rows(points, indices):
    result = points.copy()
    scatter_add(result, indices, 0, gather(points, indices, 0))
    return result


def test_packs_gather_and_scatter_like_numpy_with_repeated_indices():
    points, indices = np.arange(20.0).reshape(5, 4), np.int32([4, 0, 0, 2, 3, 0, 4, 1])
    expected = points.copy()
    np.add.at(expected[:, :3], indices, points[indices, :3])
    np.testing.assert_array_equal(doubled_rows(points, indices), expected)
    assert pack_sum(points, 12) == points[3:].sum()


def test_bounds_checks_see_into_packs():
    points = np.zeros((5, 4))
    for offset in (-1, 13):
        with pytest.raises(IndexError):
            pack_sum(points, offset)
    with pytest.raises(IndexError):
        doubled_rows(points, np.int32([0] * 7 + [5]))
