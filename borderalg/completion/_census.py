"""Sums over the recorded branches: how many completions there are, and which is the n-th."""

import contextlib
from collections.abc import Sequence

import numpy as np

from borderalg.completion import _table as at
from borderalg.completion._explorer import Explorer
from borderalg.completion._table import CLOSED
from borderalg.completion.budget import BudgetError
from borderalg.errors import InputError, excerpt
from borderalg.moves import History
from borderalg.word import Word

_CHUNK = 2**16
# With six pentamers or more to place the total is seldom finite, so it gets only a short look.
_GLANCE = 2_000_000


class Census:
    """The completions of a word, or with `inside` its patches, in a fixed order for each size."""

    def __init__(self, word: Word, budget: int, inside: bool) -> None:
        self._word, self._budget, self._inside = word, budget, inside
        self._pentamers = word.pentamers_enclosed if inside else word.pentamers_missing
        self._explorer = Explorer(word, budget, inside=inside)
        self._roots: dict[int | None, int | None] = {}
        self._counts = [1]  # by node; Python's integers cannot overflow
        self._summed = 0

    def count(self, triangles: int | None) -> int:
        """How many there are with that many triangles, or in all."""
        if triangles is None and self._pentamers >= 6:
            return self._doubtful_total()
        return self._recorded_count(triangles) or 0

    def sizes(self) -> range:
        """The numbers of triangles that are worth counting."""
        return self._explorer.sizes if self._any() else range(0)

    def history(self, triangles: int | None, rank: int) -> History:
        """The one numbered `rank`, from 0 to below `count(triangles)`."""
        branches, counts = self._explorer.table.branches, self._counts
        chosen, waiting = [], [(self._roots[triangles] or CLOSED, rank)]
        while waiting:
            node, rank = waiting.pop()
            if node == CLOSED:
                continue
            branch = self._explorer.table.nodes.item(node, at.WITNESS)
            while True:
                _, _, first, second, earlier = branches[branch].tolist()
                if rank < (ways := counts[first] * counts[second]):
                    break
                branch, rank = earlier, rank - ways
            chosen.append(branch)
            waiting += (second, rank // counts[first]), (first, rank % counts[first])
        return self._explorer.history(np.array(chosen, np.int64))

    def _any(self) -> bool:
        explorer = Explorer(self._word, self._budget, inside=self._inside)
        root = explorer.root()
        return root is not None and explorer.find(root)

    def _doubtful_total(self) -> int:
        if not self._any():
            return 0
        self._explorer.budget = min(self._budget, _GLANCE)
        with contextlib.suppress(BudgetError):
            if (total := self._recorded_count(None)) is not None:
                return total
        verb, things = ("encloses", "patches") if self._inside else ("lacks", "completions")
        raise InputError(
            f"{excerpt(str(self._word))} {verb} {self._pentamers} pentamers, so it may have "
            f"infinitely many {things}: give a number of triangles"
        )

    def _recorded_count(self, triangles: int | None) -> int | None:
        """The count, or None if the search ran into a cycle."""
        explorer = self._explorer
        root = self._roots[triangles] = explorer.root(triangles)
        if root is None:
            return 0
        if not explorer.record(root):
            return None
        self._counts += [0] * (explorer.states + 1 - len(self._counts))
        recorded = int(explorer.table.used[at.BRANCHES])
        for start in range(self._summed, recorded, _CHUNK):
            rows = explorer.table.branches[start : min(start + _CHUNK, recorded)]
            add_branches(self._counts, *rows.T[[at.PARENT, at.FIRST, at.SECOND]].tolist())
        self._summed = recorded
        return self._counts[root]


def add_branches(
    counts: list[int], parents: Sequence[int], firsts: Sequence[int], seconds: Sequence[int]
) -> None:
    """A branch completes its parent once for each pair of completions of its two parts."""
    for parent, first, second in zip(parents, firsts, seconds, strict=True):
        counts[parent] += counts[first] * counts[second]
