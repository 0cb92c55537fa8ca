"""A numba type for one vector of floats, so that kernels read as scalar code.

Arithmetic acts on all lanes, and a plain number stands for itself in each. LLVM lowers this to
whatever the processor has. An array's last axis is the lanes; `load` and `store` index the others.
These functions are for compiled code alone, and none checks its bounds.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.registry import cpu_target
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

# Doubles that fill one register, or kernels would run out of registers. numba keeps a cache for each set of features.
LANES = 8 if "+avx512f" in cpu_target.target_context.codegen().magic_tuple()[-1] else 4
SINGLE_LANES = 16
_LINE = 64
_FUSE = ("contract",)
_INDEX = ir.IntType(32)


def zeros(*shape: int, dtype: Any = np.float64) -> Any:
    """An array of vectors, each in one cache line, with a spare vector before and after it: [*shape, lanes]."""
    count = SINGLE_LANES if dtype == np.float32 else LANES
    size = math.prod(shape) * count * np.dtype(dtype).itemsize
    raw = np.zeros(size + 3 * _LINE, np.uint8)
    start = _LINE + -raw.ctypes.data % _LINE
    return raw[start : start + size].view(dtype).reshape(*shape, count)


def aligned(values: Any) -> Any:
    result = zeros(*values.shape[:-1], dtype=values.dtype)
    result[...] = values
    return result


class _Vector(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.count = SINGLE_LANES if dtype == types.float32 else LANES
        super().__init__(f"Vector({dtype})")


VECTOR = _Vector(types.float64)


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Vector) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.dtype).get_value_type(), kind.count))


def _spread(context: Any, builder: Any, value: Any, given: Any, wanted: _Vector) -> Any:
    if given == wanted:
        return value
    empty = ir.Constant(context.get_value_type(wanted), ir.Undefined)
    first = builder.insert_element(empty, context.cast(builder, value, given, wanted.dtype), _INDEX(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(_INDEX, wanted.count), None))


def _vector_address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Counted in whole vectors, which spares a multiplication by the length of the last axis."""
    kind, offset = signature.args[0], context.get_constant(types.intp, 0)
    array = context.make_array(kind)(context, builder, arguments[0])
    sizes, values = (cgutils.unpack_tuple(builder, both) for both in (array.shape, arguments[-1]))
    for size, value, given in zip(sizes, values, signature.args[-1], strict=False):
        offset = builder.add(builder.mul(offset, size), context.cast(builder, value, given, types.intp))
    return builder.gep(builder.bitcast(array.data, context.get_value_type(_Vector(kind.dtype)).as_pointer()), [offset])


def _indexes(array: Any, index: tuple[Any, ...]) -> bool:
    return array.layout == "C" and len(index) == array.ndim - 1


@intrinsic
def load(_: Any, array: Any, *index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_vector_address(context, builder, signature, arguments), align=4)

    if _indexes(array, index):
        return _Vector(array.dtype)(array, types.StarArgTuple.from_types(index)), emit


@intrinsic
def store(_: Any, array: Any, value: Any, *index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = _spread(context, builder, arguments[1], value, _Vector(array.dtype))
        builder.store(vector, _vector_address(context, builder, signature, arguments), align=4)

    if _indexes(array, index):
        return types.none(array, value, types.StarArgTuple.from_types(index)), emit


def _flat_address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind, place = signature.args[0], context.cast(builder, arguments[-1], signature.args[-1], types.intp)
    address = builder.gep(context.make_array(kind)(context, builder, arguments[0]).data, [place])
    return builder.bitcast(address, context.get_value_type(_Vector(kind.dtype)).as_pointer())


@intrinsic
def load_at(_: Any, array: Any, place: Any) -> Any:
    """From any place in the array, read as flat."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_flat_address(context, builder, signature, arguments), align=4)

    return _Vector(array.dtype)(array, place), emit


@intrinsic
def store_at(_: Any, array: Any, vector: Any, place: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[1], _flat_address(context, builder, signature, arguments), align=4)

    return types.none(array, _Vector(array.dtype), place), emit


@intrinsic
def spread(_: Any, value: Any) -> Any:
    """The same number in every lane."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _spread(context, builder, arguments[0], value, signature.return_type)

    return _Vector(value)(value), emit


@intrinsic
def where(_: Any, mask: Any, chosen: Any, other: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = zip(arguments[1:], signature.args[1:], strict=True)
        return builder.select(arguments[0], *(_spread(context, builder, *v, signature.return_type) for v in values))

    return _Vector(types.float64)(mask, chosen, other), emit


@intrinsic
def anywhere(_: Any, mask: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = ir.IntType(LANES)
        return builder.icmp_unsigned("!=", builder.bitcast(arguments[0], bits), bits(0))

    return types.boolean(mask), emit


@intrinsic
def total(_: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sums = arguments[0]
        while half := sums.type.count // 2:
            lanes = (ir.Constant(ir.VectorType(_INDEX, half), list(range(first, first + half))) for first in (0, half))
            sums = builder.fadd(*(builder.shuffle_vector(sums, sums, part) for part in lanes))
        return builder.extract_element(sums, _INDEX(0))

    return vector.dtype(vector), emit


def minimum(left: Any, right: Any) -> Any:
    return np.minimum(left, right)


def maximum(left: Any, right: Any) -> Any:
    return np.maximum(left, right)


def _define(symbols: tuple[Any, ...], operation: Callable[[Any, Any, Any], Any], compares: bool = False) -> None:
    """Teach numba these operators, between two vectors or a vector and a number."""

    def vector_of(*kinds: Any) -> Any:
        return next((kind for kind in kinds if isinstance(kind, _Vector)), None)

    def result(left: Any, right: Any) -> Any:
        kind = vector_of(left, right)
        return _Vector(types.boolean) if compares and kind is not None else kind

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = zip(arguments, signature.args, strict=True)
        return operation(builder, *(_spread(context, builder, *v, vector_of(*signature.args)) for v in values))

    for symbol in symbols:
        type_callable(symbol)(lambda _: result)
        for pair in ((_Vector, _Vector), (_Vector, types.Number), (types.Number, _Vector)):
            lower_builtin(symbol, *pair)(emit)


_define((operator.add, operator.iadd), lambda builder, a, b: builder.fadd(a, b, flags=_FUSE))
_define((operator.sub, operator.isub), lambda builder, a, b: builder.fsub(a, b, flags=_FUSE))
_define((operator.mul,), lambda builder, a, b: builder.fmul(a, b, flags=_FUSE))
_define((operator.truediv,), lambda builder, a, b: builder.fdiv(a, b))
_define((operator.lt,), lambda builder, a, b: builder.fcmp_ordered("<", a, b), compares=True)
_define((operator.gt,), lambda builder, a, b: builder.fcmp_ordered(">", a, b), compares=True)
_define((minimum,), lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
_define((maximum,), lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
_define((operator.le,), lambda builder, a, b: builder.fcmp_ordered("<=", a, b), compares=True)
_define((operator.ge,), lambda builder, a, b: builder.fcmp_ordered(">=", a, b), compares=True)
_define((operator.eq,), lambda builder, a, b: builder.fcmp_ordered("==", a, b), compares=True)
_define((operator.and_,), lambda builder, a, b: builder.and_(a, b))
_define((operator.or_,), lambda builder, a, b: builder.or_(a, b))


def _define_unary(symbol: Any, operation: Callable[[Any, Any], Any]) -> None:
    type_callable(symbol)(lambda _: lambda value: value if isinstance(value, _Vector) else None)
    lower_builtin(symbol, _Vector)(lambda context, builder, signature, arguments: operation(builder, arguments[0]))


def _magnitude(builder: Any, vector: Any) -> Any:
    name = f"llvm.fabs.v{vector.type.count}{vector.type.element.intrinsic_name}"
    function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(vector.type, [vector.type]), name)
    return builder.call(function, [vector])


_define_unary(abs, _magnitude)
_define_unary(operator.neg, lambda builder, vector: builder.fneg(vector))
_define_unary(operator.invert, lambda builder, mask: builder.not_(mask))
