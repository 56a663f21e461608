"""The Python side of the search: it gives the kernels room, and keeps them within a budget."""

import functools

import numpy as np

from borderalg.completion import _table as at
from borderalg.completion._assembly import bond_edges, witnesses
from borderalg.completion._peeling import IMPOSSIBLE, RIM, TRIANGLE, Integers
from borderalg.completion._search import ANY_SLACK, add_root, search, settle_root
from borderalg.completion._shelling import KINDS, write_moves
from borderalg.completion._table import ANY_SIZE, enlarged, new_table
from borderalg.completion.budget import BudgetError
from borderalg.moves import MAX_MOVES, History, Move
from borderalg.word import Word

# How much each pass may worsen the crossings. Only the last pass is complete.
_SLACKS = (0, 1, 3, ANY_SLACK)
_STRIDE = 2**21  # the work between two chances for Ctrl-C


class Explorer:
    """A search of the completions of one word, or with `inside` of the patches that it bounds.

    It remembers what it has settled. One explorer either finds or records, never both.

    Attributes
    ----------
    sixes_clash : bool
        Whether the joinings that the word's 6s force are already impossible.
    sizes : range
        The numbers of triangles that the bounds allow.
    """

    def __init__(self, word: Word, budget: int, *, inside: bool = False) -> None:
        digits = np.frombuffer(word.digits, np.uint8).astype(np.int64)
        self._letters = TRIANGLE * (6 - digits[::-1]) + RIM if inside else TRIANGLE * digits
        self._inside = inside
        self.budget = budget
        self.table = new_table(len(word))
        length, fewest, most = settle_root(self.table, self._letters)
        self._settled = self.table.scratch[0, : max(length, 0)].copy()
        self.sixes_clash = length == IMPOSSIBLE
        self.sizes = range(0) if self.sixes_clash else range(fewest, most + 1, 2)

    @property
    def states(self) -> int:
        """How many holes the search has met."""
        return self.table.used.item(at.NODES) - 1

    def root(self, triangles: int | None = None) -> int | None:
        """The node to start from, or None if the bounds leave no completion of that size."""
        if not self.sizes or (triangles is not None and triangles not in self.sizes):
            return None
        if self.states:
            self.table = enlarged(self.table)
        return add_root(self.table, self._settled, ANY_SIZE if triangles is None else triangles)

    def find(self, root: int) -> bool:
        """Whether `root` has a completion. Hopeful passes take turns with complete ones."""
        allowance = 2**14 + 64 * len(self._letters) ** 2
        while True:
            for slack in _SLACKS:
                recorded = self.table.used[at.BRANCHES]
                status = self._run(root, False, slack, allowance)
                if status in (at.YES, at.NO):
                    return status == at.YES
                # All that is left waits on a cycle, and nothing was found that could break one.
                ended = status == at.UNSETTLED and slack == ANY_SLACK
                if ended and self.table.used[at.BRANCHES] == recorded:
                    return False
                self._restart()
            allowance *= 2

    def record(self, root: int) -> None:
        """Record every completion. No cycle can arise given a size, or at most five pentamers."""
        self._run(root, True, ANY_SLACK, self.budget)

    def found(self, root: int) -> History:
        """The completion that `find` found."""
        return self.history(witnesses(self.table, root))

    def history(self, branches: Integers) -> History:
        """The moves of the completion with these branches, each before those of its parts."""
        twins = bond_edges(self.table, self._letters, branches)
        codes = write_moves(twins, len(self._letters), self._inside)
        if len(codes) > MAX_MOVES:
            raise BudgetError(f"the completion has more than the {MAX_MOVES:,} moves of a history")
        return History(map(_move, codes.tolist()))

    def _run(self, root: int, exhaustive: bool, slack: int, allowance: int) -> int:
        used = self.table.used
        limit = min(int(used[at.WORK]) + allowance, self.budget)
        while (status := self.table.nodes.item(root, at.STATUS)) < at.UNSETTLED:
            work = used.item(at.WORK)
            if work >= limit:
                break
            if not search(self.table, root, exhaustive, slack, min(work + _STRIDE, limit)):
                self.table = enlarged(self.table)
        if status < at.UNSETTLED and limit == self.budget:
            raise BudgetError(
                f"the budget of {self.budget:,} letters ran out after {self.states:,} states"
            )
        return status

    def _restart(self) -> None:
        statuses = self.table.nodes[: self.states + 1, at.STATUS]
        statuses[statuses < at.NO] = at.NEW
        self.table.used[at.TASKS] = 0


@functools.lru_cache(maxsize=4096)
def _move(code: int) -> Move:
    return Move(KINDS[code % 3], code // 3)
