"""The algebra of capsid borders: words, moves, histories and completability."""

from borderalg.doom import doom
from borderalg.errors import IllegalMoveError, InputError
from borderalg.lattice import Motion, Point
from borderalg.moves import History, Move, accrete, apply_move, insert, join, legal_moves
from borderalg.unfolding import Unfolding, unfold
from borderalg.word import Word

__all__ = [
    "History",
    "IllegalMoveError",
    "InputError",
    "Motion",
    "Move",
    "Point",
    "Unfolding",
    "Word",
    "accrete",
    "apply_move",
    "doom",
    "insert",
    "join",
    "legal_moves",
    "unfold",
]
