"""Stepping around a triangle from one of its half-edges, for kernels."""

from borderalg._jit import inline
from geometry._arrays import Indices


@inline
def turned(half_edge: int, ahead: int) -> int:
    """The half-edge `ahead` places on around the same triangle."""
    return half_edge - half_edge % 3 + (half_edge + ahead) % 3


@inline
def corner(triangles: Indices, half_edge: int, ahead: int) -> int:
    """The vertex `ahead` corners on from the tail of `half_edge`."""
    return triangles[half_edge // 3, (half_edge + ahead) % 3]
