"""Tiles of the preconditioner: 15 × 15 float32 blocks, for five vertices, held in registers.

A tile is stored as 15 columns of one 16-lane pack each; the last lane stays zero.
"""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from geometry.energy._simd import Memory, Pack, shuffle, splat

TILE_VERTICES = 5
COLUMNS = 15
COLUMN_SIZE = 16
TILE_SIZE = COLUMNS * COLUMN_SIZE

_COLUMN = Pack(types.float32)
_TILE = types.UniTuple(_COLUMN, COLUMNS)
_FUSED = ["contract"]


def _columns(memory: Memory) -> list[Any]:
    return [memory.load(column * COLUMN_SIZE, COLUMN_SIZE) for column in range(COLUMNS)]


@intrinsic
def zero_tile(typing_context: Any) -> Any:
    """A tile of zeros."""
    return _TILE(), lambda context, *_: ir.Constant(context.get_value_type(_TILE), None)


@intrinsic
def load_tile(typing_context: Any, array: Any, offset: Any) -> Any:
    """The tile stored at `offset`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        columns = _columns(Memory(context, builder, array, *arguments))
        return context.make_tuple(builder, _TILE, columns)

    return _TILE(array, types.intp), generate


@intrinsic
def store_tile(typing_context: Any, array: Any, offset: Any, tile: Any) -> Any:
    """Write a tile at `offset`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        memory = Memory(context, builder, array, *arguments[:2])
        for column, pack in enumerate(cgutils.unpack_tuple(builder, arguments[2])):
            memory.store(column * COLUMN_SIZE, pack)

    return types.none(array, types.intp, _TILE), generate


@intrinsic(prefer_literal=True)
def add_outer(
    typing_context: Any, tile: Any, pack: Any, array: Any, offset: Any, stride: Any
) -> Any:
    """tile + pack ⊗ array[offset::stride], for a constant `stride`."""
    if not isinstance(stride, types.IntegerLiteral):
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        memory = Memory(context, builder, array, *arguments[2:4])
        sums = []
        for column, old in enumerate(cgutils.unpack_tuple(builder, arguments[0])):
            factor = splat(builder, memory.number(column * stride.literal_value), COLUMN_SIZE)
            product = builder.fmul(arguments[1], factor, flags=_FUSED)
            sums.append(builder.fadd(old, product, flags=_FUSED))
        return context.make_tuple(builder, _TILE, sums)

    return _TILE(_TILE, _COLUMN, array, types.intp, stride), generate


@intrinsic
def tile_times(typing_context: Any, tile: Any, array: Any, offset: Any) -> Any:
    """The tile times the vector array[offset:], as a pack."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        memory = Memory(context, builder, array, *arguments[1:])
        terms = [
            builder.fmul(pack, splat(builder, memory.number(column), COLUMN_SIZE), flags=_FUSED)
            for column, pack in enumerate(cgutils.unpack_tuple(builder, arguments[0]))
        ]
        # A queue adds them as a tree, so that few additions wait for one another.
        while len(terms) > 1:
            terms = [*terms[2:], builder.fadd(*terms[:2], flags=_FUSED)]
        return terms[0]

    return _COLUMN(_TILE, array, types.intp), generate


@intrinsic
def transposed_times(typing_context: Any, tile: Any, pack: Any) -> Any:
    """The tile's transpose times a pack."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        columns, vector = cgutils.unpack_tuple(builder, arguments[0]), arguments[1]
        terms = [builder.fmul(column, vector) for column in columns]
        terms.append(ir.Constant(vector.type, None))
        # Each merge halves the lanes that a column's sum is spread over, and keeps their order.
        even, odd = range(0, 2 * COLUMN_SIZE, 2), range(1, 2 * COLUMN_SIZE, 2)
        while len(terms) > 1:
            halves = [shuffle(builder, *terms[:2], lanes) for lanes in (even, odd)]
            terms = [*terms[2:], builder.fadd(*halves)]
        return terms[0]

    return _COLUMN(_TILE, _COLUMN), generate
