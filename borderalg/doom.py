"""Cheap, sound tests that a border can never be completed."""

import re

from borderalg.word import Word, WordLike

# x6y with x + y > 6, and x55y with x + y ≥ 6, over digits stored as the bytes 1 to 6.
_CROWDED_SIX = re.compile(b"|".join(b"%c\6[%c-\6]" % (x, 7 - x) for x in range(1, 7)))
_CREVICE = re.compile(b"|".join(b"%c\5\5[%c-\6]" % (x, max(6 - x, 1)) for x in range(1, 7)))


def doom(word: WordLike) -> str | None:
    """Why `word` is incompletable, if a local test shows it; None proves nothing.

    >>> doom("2355322")
    'the factor 3553 at position 1 leaves a crevice that no triangle can fill'
    >>> doom("555") is None
    True
    """
    if type(word) is not Word:
        word = Word(word)
    winding = word.winding
    if winding > 6:
        return f"W = {winding} > 6: it encloses more than twelve pentamers"
    if winding < -6:
        return f"W = {winding} < -6: it bounds no part of a capsid"
    digits = word.digits
    cyclic = digits + digits[:3]
    if len(digits) >= 3 and 6 in digits and (found := _CROWDED_SIX.search(cyclic)):
        return _describe(found, "must be joined into a vertex of more than six triangles")
    # An edge 11 could be glued into the crevice; no grown border but 111 has one.
    crevice_possible = len(digits) >= 5 and b"\5\5" in cyclic and b"\1\1" not in cyclic
    if crevice_possible and (found := _CREVICE.search(cyclic)):
        return _describe(found, "leaves a crevice that no triangle can fill")
    return None


def _describe(found: re.Match[bytes], fault: str) -> str:
    return f"the factor {Word(found[0])} at position {found.start()} {fault}"
