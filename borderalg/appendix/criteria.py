"""The paper's criteria, put together into one guess."""

from typing import NamedTuple

from borderalg.appendix.cone import cone_point, locate
from borderalg.appendix.overlap import overlapping_cuts
from borderalg.appendix.pentamers import split_cone_point
from borderalg.lattice import ORIGIN
from borderalg.unfolding import unfold
from borderalg.word import WordLike


class Guess(NamedTuple):
    """What the paper would say of a border, and by which criterion. It may be wrong."""

    completable: bool
    criterion: str


def guess(word: WordLike) -> Guess:
    """Apply the first of the paper's criteria that speaks of `word`.

    ============== ==========================================================================
    criterion      says
    ============== ==========================================================================
    winding        no, if |W| > 6
    overlap        no, if the flattened border intersects itself at some cut
    gluing         yes, if W ≤ 0
    no overlap     yes, if W is 1 or 2, by the converse that "is true in most cases"
    cone point     for W = 3, 4 or 5, whether it gives single pentamers outside the patch
    Burgers vector for W = 6, whether it is zero
    ============== ==========================================================================

    >>> guess("44444")
    Guess(completable=True, criterion='cone point')
    >>> guess("51545")  # wrongly
    Guess(completable=False, criterion='overlap')
    """
    flat = unfold(word)
    winding = flat.word.winding
    if abs(winding) > 6:
        return Guess(False, "winding")
    if overlapping_cuts(flat.word):
        return Guess(False, "overlap")
    if winding <= 2:
        return Guess(True, "gluing" if winding <= 0 else "no overlap")
    if winding == 6:
        return Guess(flat.burgers_vector == ORIGIN, "Burgers vector")
    return Guess(has_room_for_pentamers(flat.word), "cone point")


def has_room_for_pentamers(word: WordLike) -> bool:
    """The cone-point criterion alone, for W = 5, 4 or 3.

    The cone point must lie outside the patch. A pair must not start from a border vertex with 4
    triangles or more. Otherwise one of the tightest splittings must put each pentamer in the
    hole, or on a border vertex that can still become one.

    >>> has_room_for_pentamers("51545"), has_room_for_pentamers("446")
    (True, False)
    """
    flat = unfold(word)
    placements, cone = split_cone_point(flat.word), cone_point(flat.word)
    if cone.side == "patch":
        return False
    if cone.charge == 2:
        return cone.digit < 4
    return any(
        all(side != "patch" and digit < 6 for side, digit in (locate(flat, p) for p in placement))
        for placement in placements
    )
