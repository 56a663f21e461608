"""Coordinates for a bare topology."""

from geometry.embedding.placement import embed

__all__ = ["embed"]
