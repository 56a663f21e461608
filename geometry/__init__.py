"""Shells in space: their topology, surgery, symmetry, constructions and files."""

from geometry.angles import dihedral_angles_deg, opening_angles_deg
from geometry.constructions.closed import capped_tube, caspar_klug, fullerene_cone
from geometry.constructions.sheet import flat_pentagonal_sheet, pentagonal_sheet
from geometry.constructions.winding import from_spiral
from geometry.embedding import embed
from geometry.formats import (
    CapsidRecord,
    from_networkx,
    read_capsids,
    read_shell,
    to_networkx,
    write_capsids,
    write_planar_code,
    write_shell,
)
from geometry.identity.canonical import canonical_form, mirror_image
from geometry.identity.history import history_of
from geometry.identity.spirals import Spiral, smallest_spiral
from geometry.identity.summary import Identity, adjacent_pentamers, identify
from geometry.identity.symmetry import automorphism_group, automorphisms, point_group
from geometry.shell import Shell
from geometry.surgery import move_shell, replay_shell, replay_shells, single_triangle
from geometry.topology import Topology

__all__ = [
    "CapsidRecord",
    "Identity",
    "Shell",
    "Spiral",
    "Topology",
    "adjacent_pentamers",
    "automorphism_group",
    "automorphisms",
    "canonical_form",
    "capped_tube",
    "caspar_klug",
    "dihedral_angles_deg",
    "embed",
    "flat_pentagonal_sheet",
    "from_networkx",
    "from_spiral",
    "fullerene_cone",
    "history_of",
    "identify",
    "mirror_image",
    "move_shell",
    "opening_angles_deg",
    "pentagonal_sheet",
    "point_group",
    "read_capsids",
    "read_shell",
    "replay_shell",
    "replay_shells",
    "single_triangle",
    "smallest_spiral",
    "to_networkx",
    "write_capsids",
    "write_planar_code",
    "write_shell",
]
