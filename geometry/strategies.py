"""Hypothesis strategies that draw shells, for property tests."""

from hypothesis import strategies as st

from borderalg.strategies import closed_histories, histories
from geometry.shell import Shell
from geometry.surgery import replay_shell

__all__ = ["closed_shells", "shells"]

_DIHEDRALS_DEG = st.floats(0, 42)


def shells(min_moves: int = 0, max_moves: int = 40) -> st.SearchStrategy[Shell]:
    """The shells of legal histories, completable or not, with unrelaxed positions."""
    return st.builds(replay_shell, histories(min_moves, max_moves), _DIHEDRALS_DEG)


def closed_shells(max_free_moves: int = 60) -> st.SearchStrategy[Shell]:
    """The shells of `borderalg.strategies.closed_histories`, with unrelaxed positions."""
    return st.builds(replay_shell, closed_histories(max_free_moves), _DIHEDRALS_DEG)
