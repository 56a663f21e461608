"""The flat triangular lattice in exact arithmetic: the points a + bω, where ω turns by 60°."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

Coordinate: TypeAlias = int | Fraction


@dataclass(frozen=True, slots=True, order=True, repr=False)
class Point:
    """The point or vector a + bω. Lattice vertices have whole coordinates; others, fractions.

    Points add, multiply and divide as the complex numbers that they are.

    Examples
    --------
    >>> Point(2, 1).rotate(1)
    Point(-1, 3)
    >>> Point(2, 1).norm
    7
    >>> Point(1, 1) / Point(3, 0)
    Point(1/3, 1/3)
    """

    a: Coordinate
    b: Coordinate

    def __add__(self, other: Point) -> Point:
        return Point(self.a + other.a, self.b + other.b)

    def __sub__(self, other: Point) -> Point:
        return Point(self.a - other.a, self.b - other.b)

    def __mul__(self, other: Point) -> Point:
        square = self.b * other.b  # ω² = ω − 1
        return Point(self.a * other.a - square, self.a * other.b + self.b * other.a + square)

    def __truediv__(self, other: Point) -> Point:
        scaled = self * Point(other.a + other.b, -other.b)
        return Point(_quotient(scaled.a, other.norm), _quotient(scaled.b, other.norm))

    def __complex__(self) -> complex:
        return complex(self.a + self.b / 2, self.b * math.sqrt(3) / 2)

    def __repr__(self) -> str:
        return f"Point({self.a}, {self.b})"

    @property
    def norm(self) -> Coordinate:
        """The squared length a² + ab + b², which is Caspar and Klug's T."""
        return self.a * self.a + self.a * self.b + self.b * self.b

    @property
    def is_vertex(self) -> bool:
        """Whether both coordinates are whole."""
        return self.a.denominator == self.b.denominator == 1

    def cross(self, other: Point) -> Coordinate:
        """The area of the triangle that two vectors span, in lattice triangles, anticlockwise."""
        return self.a * other.b - self.b * other.a

    def rotate(self, turns: int) -> Point:
        """This vector after `turns` anticlockwise turns of 60°."""
        return self * STEPS[turns % 6]


ORIGIN = Point(0, 0)

# The edge along each heading, anticlockwise from east.
STEPS = (Point(1, 0), Point(0, 1), Point(-1, 1), Point(-1, 0), Point(0, -1), Point(1, -1))


@dataclass(frozen=True, slots=True)
class Motion:
    """The rigid motion that turns about the origin by `turns` × 60° and then adds `shift`.

    >>> Motion(3, Point(1, 0))(Point(1, 0))
    Point(0, 0)
    >>> Motion(3, Point(1, 0)).fixed_point
    Point(1/2, 0)
    """

    turns: int
    shift: Point

    def __call__(self, point: Point) -> Point:
        return point.rotate(self.turns) + self.shift

    @property
    def fixed_point(self) -> Point | None:
        """The centre of the rotation, or None for a translation."""
        return self.shift / (STEPS[0] - STEPS[self.turns % 6]) if self.turns % 6 else None

    def inverse(self) -> Motion:
        """The motion that undoes this one."""
        return Motion(-self.turns, (ORIGIN - self.shift).rotate(-self.turns))


def _quotient(numerator: Coordinate, denominator: Coordinate) -> Coordinate:
    quotient = Fraction(numerator, denominator)
    return quotient.numerator if quotient.denominator == 1 else quotient
