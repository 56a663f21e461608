"""Shells in space: their topology, surgery, symmetry, constructions and files."""

from geometry.angles import dihedral_angles_deg, opening_angles_deg
from geometry.formats import (
    CapsidRecord,
    check_output_path,
    from_networkx,
    read_capsids,
    read_shell,
    to_networkx,
    write_capsids,
    write_planar_code,
    write_shell,
)
from geometry.shell import Shell
from geometry.surgery import move_shell, replay_shell, replay_shells, single_triangle
from geometry.topology import Topology

__all__ = [
    "CapsidRecord",
    "Shell",
    "Topology",
    "check_output_path",
    "dihedral_angles_deg",
    "from_networkx",
    "move_shell",
    "opening_angles_deg",
    "read_capsids",
    "read_shell",
    "replay_shell",
    "replay_shells",
    "single_triangle",
    "to_networkx",
    "write_capsids",
    "write_planar_code",
    "write_shell",
]
