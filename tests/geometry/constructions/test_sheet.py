import math

import networkx as nx
import numpy as np
import pytest

from borderalg import InputError, Word
from geometry import flat_pentagonal_sheet, pentagonal_sheet, point_group
from tests.geometry.identity.examples import graph_of


@pytest.mark.parametrize("radius", [1, 2, 7])
def test_a_sheet_is_five_sectors_around_one_pentamer(radius):
    sheet = pentagonal_sheet(radius)
    assert sheet.pentamers.tolist() == [0]
    assert sheet.triangle_count == 5 * radius**2
    assert sheet.border.canonical() == Word(("2" + "3" * (radius - 1)) * 5).canonical()
    assert nx.eccentricity(graph_of(sheet), 0) == radius
    assert point_group(sheet) == "C5v"


def test_the_flat_sheet_faces_up_and_keeps_every_area():
    sheet = flat_pentagonal_sheet(6)
    a, b, c = sheet.positions[sheet.triangles.T]
    assert not sheet.positions[:, 2].any()
    assert np.cross(b - a, c - a)[:, 2] == pytest.approx(math.sqrt(3) / 2)


@pytest.mark.parametrize("radius", [0, 201, 2.5])
def test_a_bad_radius_is_refused(radius):
    with pytest.raises(InputError, match="radius must be"):
        pentagonal_sheet(radius)
