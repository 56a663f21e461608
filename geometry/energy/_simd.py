"""Packs of numbers for kernels: one operator on a pack is one vector instruction.

numba's own vectoriser gives up on indexed loops as short as ours. A pack is an LLVM vector, which
LLVM maps onto whatever registers the processor has. Offsets count the elements of a C-ordered
array of any shape, and numba's bounds checks cover them when they are switched on.
"""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

PACK_BYTES = 64
LANES = 8  # of float64

_INT32 = ir.IntType(32)


class Pack(types.Type):
    """The numba type of `PACK_BYTES` of floats."""

    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.lanes = PACK_BYTES * 8 // dtype.bitwidth
        super().__init__(name=f"Pack({dtype})")


@register_model(Pack)
class _PackModel(models.PrimitiveModel):
    def __init__(self, manager: Any, pack: Pack) -> None:
        element = manager.lookup(pack.dtype).get_value_type()
        super().__init__(manager, pack, ir.VectorType(element, pack.lanes))


DOUBLES = Pack(types.float64)


def shuffle(builder: Any, first: Any, second: Any, lanes: Sequence[int]) -> Any:
    """Emit the vector made of the given lanes of two vectors laid end to end."""
    mask = ir.Constant(ir.VectorType(_INT32, len(lanes)), list(lanes))
    return builder.shuffle_vector(first, second, mask)


def splat(builder: Any, number: Any, lanes: int) -> Any:
    """Emit a vector with `number` in every lane."""
    blank = ir.Constant(ir.VectorType(number.type, lanes), None)
    return shuffle(builder, builder.insert_element(blank, number, _INT32(0)), blank, [0] * lanes)


class Memory:
    """Emits loads and stores of runs of an array's elements, counted from `offset`."""

    def __init__(self, context: Any, builder: Any, array_type: Any, array: Any, offset: Any):
        self._context, self._builder, self._offset = context, builder, offset
        self._array = context.make_array(array_type)(context, builder, array)

    def load(self, at: int, lanes: int) -> Any:
        return self._builder.load(self._pointer(at, lanes), align=4)

    def number(self, at: int) -> Any:
        return self._builder.extract_element(self.load(at, 1), _INT32(0))

    def store(self, at: int, vector: Any) -> None:
        self._builder.store(vector, self._pointer(at, vector.type.count), align=4)

    def _pointer(self, at: int, lanes: int) -> Any:
        builder, data = self._builder, self._array.data
        first = builder.add(self._offset, self._offset.type(at))
        if self._context.enable_boundscheck:
            for index in (first, builder.add(first, first.type(lanes - 1))):
                cgutils.do_boundscheck(self._context, builder, index, self._array.nitems)
        vector = ir.VectorType(data.type.pointee, lanes)
        return builder.bitcast(builder.gep(data, [first]), vector.as_pointer())


def _as_pack(context: Any, builder: Any, value: Any, value_type: Any, pack: Pack) -> Any:
    if isinstance(value_type, Pack):
        return value
    return splat(builder, context.cast(builder, value, value_type, pack.dtype), pack.lanes)


def _define_operator(instruction: str, *functions: Callable[..., Any]) -> None:
    def result_type(left: Any, right: Any) -> Pack | None:
        return next((side for side in (left, right) if isinstance(side, Pack)), None)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(arguments, signature.args, strict=True)
        packs = [_as_pack(context, builder, *pair, signature.return_type) for pair in pairs]
        return getattr(builder, instruction)(*packs, flags=["contract"])

    for function in functions:
        type_callable(function)(lambda context: result_type)
        for operands in ((Pack, Pack), (Pack, types.Number), (types.Number, Pack)):
            lower_builtin(function, *operands)(generate)


_define_operator("fadd", operator.add, operator.iadd)
_define_operator("fsub", operator.sub, operator.isub)
_define_operator("fmul", operator.mul, operator.imul)
_define_operator("fdiv", operator.truediv)

type_callable(math.sqrt)(lambda context: lambda value: value if value == DOUBLES else None)


@lower_builtin(math.sqrt, Pack)
def _square_root(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    vector = arguments[0].type
    name = f"llvm.sqrt.v{LANES}f64"
    root = cgutils.get_or_insert_function(builder.module, ir.FunctionType(vector, [vector]), name)
    return builder.call(root, arguments)


@intrinsic
def zeros(typing_context: Any) -> Any:
    """A pack of float64 zeros."""
    return DOUBLES(), lambda context, *_: ir.Constant(context.get_value_type(DOUBLES), None)


@intrinsic
def load(typing_context: Any, array: Any, offset: Any) -> Any:
    """The pack of elements that starts at `offset`."""
    pack = Pack(array.dtype)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return Memory(context, builder, array, *arguments).load(0, pack.lanes)

    return pack(array, types.intp), generate


@intrinsic
def store(typing_context: Any, array: Any, offset: Any, pack: Any) -> Any:
    """Write a pack over the elements that start at `offset`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        Memory(context, builder, array, *arguments[:2]).store(0, arguments[2])

    return types.none(array, types.intp, Pack(array.dtype)), generate


@intrinsic
def total(typing_context: Any, pack: Any) -> Any:
    """The sum of the lanes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (vector,) = arguments
        while (half := vector.type.count // 2) >= 1:
            low = shuffle(builder, vector, vector, range(half))
            vector = builder.fadd(low, shuffle(builder, vector, vector, range(half, 2 * half)))
        return builder.extract_element(vector, _INT32(0))

    return pack.dtype(pack), generate


@intrinsic
def where_less(typing_context: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """`then` where left < right, else `otherwise`: lane by lane if `left` is a pack."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(arguments, signature.args, strict=True)
        if isinstance(left, Pack):
            values = [_as_pack(context, builder, *pair, left) for pair in pairs]
        else:
            values = [context.cast(builder, *pair, left) for pair in pairs]
        return builder.select(builder.fcmp_ordered("<", *values[:2]), *values[2:])

    return left(left, right, then, otherwise), generate


def _indexed_rows(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Memory]:
    """The rows of an (n, 4) array that `LANES` consecutive indices name."""
    indices = Memory(context, builder, signature.args[1], *arguments[1:3])
    wide = [builder.sext(indices.number(lane), cgutils.intp_t) for lane in range(LANES)]
    offsets = [builder.mul(index, index.type(4)) for index in wide]
    return [Memory(context, builder, signature.args[0], arguments[0], at) for at in offsets]


@intrinsic
def gather(typing_context: Any, points: Any, indices: Any, offset: Any) -> Any:
    """(x, y, z) packs from the rows of `points` (n, 4) that `indices[offset:]` name."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rows = [row.load(0, 4) for row in _indexed_rows(context, builder, signature, arguments)]
        pairs = [shuffle(builder, rows[i], rows[i + 1], range(8)) for i in range(0, LANES, 2)]
        xy = [shuffle(builder, pairs[i], pairs[i + 1], [0, 4, 8, 12, 1, 5, 9, 13]) for i in (0, 2)]
        zz = [shuffle(builder, pairs[i], pairs[i + 1], [2, 6, 10, 14] * 2) for i in (0, 2)]
        low, high = [0, 1, 2, 3, 8, 9, 10, 11], [4, 5, 6, 7, 12, 13, 14, 15]
        picks = (xy, low), (xy, high), (zz, low)
        packs = [shuffle(builder, halves[0], halves[1], lanes) for halves, lanes in picks]
        return context.make_tuple(builder, signature.return_type, packs)

    return types.UniTuple(DOUBLES, 3)(points, indices, types.intp), generate


@intrinsic
def scatter_add(typing_context: Any, points: Any, indices: Any, offset: Any, vector: Any) -> Any:
    """Add (x, y, z) packs to the rows that `gather` would read; an index may repeat."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        x, y, z = cgutils.unpack_tuple(builder, arguments[3])
        xy = shuffle(builder, x, y, range(2 * LANES))
        z0 = shuffle(builder, z, ir.Constant(z.type, None), range(2 * LANES))
        for lane, row in enumerate(_indexed_rows(context, builder, signature, arguments)):
            addend = shuffle(builder, xy, z0, range(lane, 4 * LANES, LANES))
            row.store(0, builder.fadd(row.load(0, 4), addend))

    return types.none(points, indices, types.intp, vector), generate
