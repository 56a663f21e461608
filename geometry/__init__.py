"""Shells in space: their topology, surgery, symmetry, constructions and files."""

from geometry.angles import dihedral_angles_deg, opening_angles_deg
from geometry.shell import Shell
from geometry.surgery import move_shell, replay_shell, replay_shells, single_triangle
from geometry.topology import Topology

__all__ = [
    "Shell",
    "Topology",
    "dihedral_angles_deg",
    "move_shell",
    "opening_angles_deg",
    "replay_shell",
    "replay_shells",
    "single_triangle",
]
