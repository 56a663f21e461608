"""Turning a shell to show it well: x runs right, y up, and z towards the eye."""

import numpy as np

from borderalg.errors import InputError
from geometry import Shell
from geometry._arrays import Floats


def posed(shell: Shell, *, growing: bool = False) -> Shell:
    """The shell centred and turned, never mirrored: broadside on, or with its hole in sight.

    With `growing`, the newer half of a closed shell stands in for the hole, which was there.
    """
    if not 1e-60 < np.ptp(shell.positions, axis=0).max() < 1e60:
        raise InputError("the shell has no extent, or too much, to be drawn")
    topology, points = shell.topology, shell.positions - shell.positions.mean(axis=0)
    toward, middling, longest = np.linalg.eigh(points.T @ points)[1].T
    newer_half = shell.triangles[len(shell.triangles) // 2 :].ravel()
    opening = points[newer_half if topology.is_closed else topology.border_vertices].mean(axis=0)
    tilt_deg = 12.0
    if (growing or not topology.is_closed) and np.linalg.norm(opening) > 0.02 * shell.radius:
        toward, tilt_deg = opening / np.linalg.norm(opening), 40.0 if topology.is_closed else 22.0
        if abs(longest @ toward) > 0.7:  # the hole is at the end of a tube: show more of its side
            longest, tilt_deg = middling, 50.0
    elif toward @ opening < 0:
        toward = -toward
    up = np.cross(toward, longest)
    up /= np.linalg.norm(up)
    points = points @ np.column_stack([np.cross(up, toward), up, toward])
    return Shell(topology, turned(points, 0.0, -tilt_deg))


def turned(points: Floats, azimuth_deg: float, elevation_deg: float) -> Floats:
    """The points as seen from further right, and then from further up."""
    cos_a, cos_e = np.cos(np.radians([azimuth_deg, elevation_deg]))
    sin_a, sin_e = np.sin(np.radians([azimuth_deg, elevation_deg]))
    about_y = np.array([[cos_a, 0, sin_a], [0, 1, 0], [-sin_a, 0, cos_a]])
    about_x = np.array([[1, 0, 0], [0, cos_e, sin_e], [0, -sin_e, cos_e]])
    return points @ about_y @ about_x
