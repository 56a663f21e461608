"""Shells with known measures."""

import numpy as np
from scipy.spatial import ConvexHull

from geometry import Shell, embed
from geometry.energy import Hamiltonian, relax


def relaxed(topology, lf, theta0_deg=0):
    hamiltonian = Hamiltonian(theta0_deg, lf, k_steric=0)
    result = relax(hamiltonian, embed(topology).positions, topology, tolerance=1e-12)
    assert result.converged
    return Shell(topology, result.positions)


def hull(points):
    points = np.asarray(points, float)
    convex = ConvexHull(points)
    a, b, c = points[convex.simplices.T]
    inward = np.vecdot(np.cross(b - a, c - a), convex.equations[:, :3]) < 0
    return Shell(np.where(inward[:, None], convex.simplices[:, ::-1], convex.simplices), points)


def random_sphere(vertices, seed=0):
    """The unit sphere, with vertices of every degree."""
    points = np.random.default_rng(seed).normal(size=(vertices, 3))
    return hull(points / np.linalg.norm(points, axis=1, keepdims=True))


def icosahedron():
    golden = (1 + 5**0.5) / 2
    return hull(
        [np.roll([0, a, b * golden], k) for a in (1, -1) for b in (1, -1) for k in range(3)]
    )


def subdivided(shell, times=1):
    import trimesh

    points, triangles = shell.positions, shell.triangles
    for _ in range(times):
        points, triangles = trimesh.remesh.subdivide(points, triangles)
    return Shell(triangles, points)


def shaken(shell, noise, seed=0):
    offsets = np.random.default_rng(seed).normal(scale=noise, size=shell.positions.shape)
    return Shell(shell.topology, shell.positions + offsets)
