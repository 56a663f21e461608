"""The triangles of a closed capsid, from its capsomer centres alone."""

from collections.abc import Callable

import numpy as np

from borderalg.errors import InputError
from geometry._arrays import Floats, Indices
from geometry._half_edges import checked_triangles
from geometry.formats._mending import outward
from geometry.shell import Shell

MAX_CENTRES = 100_000


def shell_from_centres(centres: Floats, name: Callable[[int], str] = "centre {}".format) -> Shell:
    """The closed capsid of pentamers and hexamers on these points. `name` names one in errors."""
    from scipy.spatial import KDTree

    count = len(centres)
    if not 12 <= count <= MAX_CENTRES:
        raise InputError(f"a closed capsid needs 12 to {MAX_CENTRES:,} centres, not {count:,}")
    points = centres / (np.abs(centres).max() or 1.0)
    distances, nearest = KDTree(points).query(points, k=9)
    tails, heads = np.repeat(np.arange(count), 8), nearest[:, 1:].ravel()
    order = np.argsort(distances[:, 1:].ravel()[tails < heads])[: 3 * count - 6]
    edges = np.column_stack([tails, heads])[tails < heads][order]
    degrees = np.bincount(edges.ravel(), minlength=count)
    if (odd := (degrees < 5) | (degrees > 6)).any():
        raise InputError(f"{name(int(odd.argmax()))} has neither five nor six neighbours")
    topology = outward(points, _triangles(edges, count))
    if not topology.is_closed:
        raise InputError(f"there is a hole at {name(topology.border_vertices[0])}")
    return Shell(topology, centres)


def _triangles(edges: np.ndarray, count: int) -> Indices:
    later: list[set[int]] = [set() for _ in range(count)]
    for a, b in edges.tolist():
        later[a].add(b)
    return checked_triangles([(a, b, c) for a, b in edges.tolist() for c in later[a] & later[b]])
