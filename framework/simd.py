"""Explicit SIMD vectors for Numba kernels.

LLVM vectorises short loops unreliably, and cannot use the bits of a word as a lane mask. The
vectors here are LLVM's own, so they compile to the widest registers that the processor has. No
operation is reordered, or fused unless by `fma`, so results are the same on every processor.
Vectors take the operators `& | ^ ~ + - * << >>` and `len`, and exist only inside a `kernel`.

Wherever `lanes` is asked for, a vector may stand for it. So one kernel serves several widths and
precisions: it takes a tuple of zeros, and `as_vector` makes that the pattern for all its vectors.
"""

import logging
import operator
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils, event
from numba.extending import (
    intrinsic,
    lower_builtin,
    models,
    register_model,
    type_callable,
)

from framework import clock

__all__ = [
    "any_set",
    "as_vector",
    "bare_kernel",
    "count_set",
    "exchange",
    "fma",
    "kernel",
    "less",
    "load",
    "lowest_set",
    "splat",
    "store",
    "total",
    "transpose",
    "where",
]

_INDEX = ir.IntType(32)

# For the helpers of kernels, which become part of each caller.
inline = numba.njit(inline="always")


class _Vector(types.Type):
    def __init__(self, dtype: Any, lanes: int) -> None:
        self.dtype, self.lanes = dtype, lanes
        super().__init__(name=f"vector({dtype}, {lanes})")


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _Vector) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.lanes))


class _CompileNotice(event.Listener):
    """Says once that the wait is a compilation. Loading from the cache raises no event."""

    given, depth = False, 0

    def on_start(self, compilation: Any) -> None:
        self.depth += 1
        clock.compiling.set()
        if not self.given and hasattr(compilation.data["dispatcher"].py_func, "_is_kernel"):
            self.given = True
            logging.getLogger("framework").info("Compiling kernels; later runs reuse them.")

    def on_end(self, compilation: Any) -> None:
        self.depth -= 1
        if self.depth <= 0:
            clock.compiling.clear()


class _ClockStop(event.Listener):
    """Numba holds its compiler's lock both to compile and to load from the cache."""

    def on_start(self, _: Any) -> None:
        clock.pause()

    def on_end(self, _: Any) -> None:
        clock.resume()


event.register("numba:compile", _CompileNotice())
event.register("numba:compiler_lock", _ClockStop())


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile `function` with Numba, without the GIL, and cache it if any folder is writable."""
    return _compile(function)


def bare_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """`kernel` for a `function` that allocates nothing: no reference counts, and inlined."""
    return _compile(function, _nrt=False, forceinline=True)


def _compile(function: Callable[..., Any], **more: bool) -> Callable[..., Any]:
    vars(function)["_is_kernel"] = True
    options = {"nogil": True, "error_model": "numpy", **more}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:
        return numba.njit(**options)(function)


def _address(context: Any, builder: Any, signature: Any, args: Any, vector: _Vector) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    index = context.cast(builder, args[1], signature.args[1], types.intp)
    return builder.bitcast(builder.gep(data, [index]), context.get_value_type(vector).as_pointer())


def _count(lanes: Any) -> int:
    return lanes.lanes if isinstance(lanes, _Vector) else lanes.literal_value


def _shuffle(builder: Any, value: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(value, value, ir.VectorType(_INDEX, len(order))(order))


def _fold(builder: Any, value: Any, combine: Callable[[Any, Any], Any]) -> Any:
    while (half := value.type.count // 2) > 0:
        low, high = (_shuffle(builder, value, list(range(at, at + half))) for at in (0, half))
        value = combine(low, high)
    return builder.extract_element(value, _INDEX(0))


def _call(builder: Any, name: str, args: Any, vector: _Vector) -> Any:
    """One of LLVM's functions that take and give vectors of one type."""
    element = ("f" if isinstance(vector.dtype, types.Float) else "i") + str(vector.dtype.bitwidth)
    kind = ir.FunctionType(args[0].type, [arg.type for arg in args])
    name = f"llvm.{name}.v{vector.lanes}{element}"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)


@intrinsic
def as_vector(typing: Any, numbers: Any) -> Any:
    """The vector of a tuple of numbers."""
    vector = _Vector(numbers.dtype, numbers.count)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        value = context.get_value_type(vector)(ir.Undefined)
        for lane, number in enumerate(cgutils.unpack_tuple(builder, args[0])):
            value = builder.insert_element(value, number, _INDEX(lane))
        return value

    return vector(numbers), emit


@type_callable(len)
def _type_of_len(context: Any) -> Any:
    return lambda vector: types.intp if isinstance(vector, _Vector) else None


@lower_builtin(len, _Vector)
def _len(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return context.get_constant(types.intp, signature.args[0].lanes)


@intrinsic(prefer_literal=True)
def load(typing: Any, array: Any, index: Any, lanes: Any) -> Any:
    """`lanes` (a constant) elements of a C-contiguous `array`, from flat position `index`."""
    vector = _Vector(array.dtype, _count(lanes))

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args, vector), align=4)

    return vector(array, index, lanes), emit


@intrinsic
def store(typing: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write a vector into a C-contiguous array, from flat position `index`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args, vector), align=4)

    return types.void(array, index, vector), emit


@intrinsic(prefer_literal=True)
def prefetch(typing: Any, array: Any, index: Any, lanes: Any) -> Any:
    """Start fetching what `load` would read into the cache. It may lie beyond the array."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        size = array.dtype.bitwidth // 8 * _count(lanes)
        first = _address(context, builder, signature, args, _Vector(types.uint8, 64))
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _INDEX, _INDEX, _INDEX])
        fetch = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for line in range(size // 64):
            address = builder.bitcast(builder.gep(first, [_INDEX(line)]), cgutils.voidptr_t)
            builder.call(fetch, [address, _INDEX(0), _INDEX(3), _INDEX(1)])

    return types.void(array, index, lanes), emit


@intrinsic(prefer_literal=True)
def splat(typing: Any, value: Any, lanes: Any) -> Any:
    """A vector of `lanes` (a constant) copies of `value`: a float, or an integer as uint64."""
    dtype = types.float64 if isinstance(value, types.Float) else types.uint64
    vector = lanes if isinstance(lanes, _Vector) else _Vector(dtype, lanes.literal_value)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        single = ir.VectorType(args[0].type, 1)(ir.Undefined)
        single = builder.insert_element(single, args[0], _INDEX(0))
        return _shuffle(builder, single, [0] * vector.lanes)

    return vector(vector.dtype, lanes), emit


@intrinsic
def fma(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """a · b + c for vectors of floats, rounded once."""
    return a(a, a, a), lambda _, builder, __, args: _call(builder, "fma", args, a)


@intrinsic
def transpose(
    typing: Any, source: Any, at: Any, target: Any, to: Any, step: Any, lanes: Any
) -> Any:
    """Copy a square of vectors like `lanes`, `step` elements apart, with its rows as columns.

    It goes from the flat position `at` of `source` to the position `to` of `target`.
    """
    size = lanes.lanes

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        def row(array: int, index: int) -> Any:
            place = builder.add(args[array + 1], builder.mul(args[4], args[4].type(index)))
            own = types.void(*signature.args[array : array + 2])
            return _address(context, builder, own, (args[array], place), lanes)

        rows = [builder.load(row(0, index), align=4) for index in range(size)]
        for bit in (1 << place for place in reversed(range(size.bit_length() - 1))):
            pairs = [(rows[index & ~bit], rows[index | bit]) for index in range(size)]
            for index, pair in enumerate(pairs):
                order = [size * bool(i & bit) + (i & ~bit | index & bit) for i in range(size)]
                rows[index] = builder.shuffle_vector(*pair, ir.VectorType(_INDEX, size)(order))
        for index, value in enumerate(rows):
            builder.store(value, row(2, index), align=4)

    return types.void(source, types.intp, target, types.intp, types.intp, lanes), emit


@intrinsic(prefer_literal=True)
def exchange(typing: Any, vector: Any, distance: Any) -> Any:
    """The vector whose lane i is lane i ^ `distance` (a constant) of `vector`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _shuffle(builder, args[0], [i ^ distance.literal_value for i in range(vector.lanes)])

    return vector(vector, distance), emit


@intrinsic
def less(typing: Any, first: Any, second: Any) -> Any:
    """A uint64 whose bit i says whether first[i] < second[i]."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        compare = builder.fcmp_ordered if first.dtype == types.float64 else builder.icmp_unsigned
        mask = builder.bitcast(compare("<", *args), ir.IntType(first.lanes))
        return builder.zext(mask, ir.IntType(64))

    return types.uint64(first, second), emit


@intrinsic
def where(typing: Any, mask: Any, chosen: Any, other: Any) -> Any:
    """Lane i of `chosen` if bit i of `mask` is set, else lane i of `other`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits = builder.trunc(args[0], ir.IntType(chosen.lanes))
        lanes = builder.bitcast(bits, ir.VectorType(ir.IntType(1), chosen.lanes))
        return builder.select(lanes, args[1], args[2])

    return chosen(types.uint64, chosen, other), emit


@intrinsic
def any_set(typing: Any, vector: Any) -> Any:
    """Whether any bit of a vector of words is set."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return cgutils.is_not_null(builder, _fold(builder, args[0], builder.or_))

    return types.boolean(vector), emit


@intrinsic
def count_set(typing: Any, vector: Any) -> Any:
    """The number of set bits in a vector of words."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _fold(builder, _call(builder, "ctpop", args, vector), builder.add)

    return types.int64(vector), emit


@intrinsic
def total(typing: Any, vector: Any) -> Any:
    """The sum of a vector of floats, added pairwise."""
    return vector.dtype(vector), lambda _, builder, __, args: _fold(builder, args[0], builder.fadd)


@intrinsic
def lowest_set(typing: Any, word: Any) -> Any:
    """The position of the lowest set bit of `word`, a non-zero uint64."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], cgutils.true_bit)

    return types.int64(types.uint64), emit


def _define_operator(function: Any, on_words: str, on_floats: str = "") -> None:
    def result_type(*operands: Any) -> _Vector | None:
        alike = len(set(operands)) == 1 and isinstance(operands[0], _Vector)
        return operands[0] if alike else None

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        floats = isinstance(signature.return_type.dtype, types.Float)
        return getattr(builder, on_floats if floats else on_words)(*args)

    unary = function in (operator.invert, operator.neg)
    typer = (lambda x: result_type(x)) if unary else (lambda x, y: result_type(x, y))
    type_callable(function)(lambda context: typer)
    lower_builtin(function, *[_Vector] * (1 if unary else 2))(emit)


_define_operator(operator.invert, "not_")
_define_operator(operator.neg, "neg", "fneg")
_define_operator(operator.and_, "and_")
_define_operator(operator.or_, "or_")
_define_operator(operator.xor, "xor")
_define_operator(operator.lshift, "shl")
_define_operator(operator.rshift, "lshr")
_define_operator(operator.add, "add", "fadd")
_define_operator(operator.sub, "sub", "fsub")
_define_operator(operator.mul, "mul", "fmul")
