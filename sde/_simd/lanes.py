"""A Numba type that holds one number for each of WIDTH walkers, with ordinary arithmetic.

It is a generic LLVM vector, which LLVM fits to whatever the processor has: AVX-512, AVX2, SSE or
NEON. LLVM's own vectoriser gives up on a loop that reads a table, or guards it with slow checks.
Plain numbers in an expression take the precision of the lanes, so nothing widens to 64 bits.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import config, njit, types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from heatengine.errors import InputError

if config.DISABLE_JIT:
    raise InputError(
        "NUMBA_DISABLE_JIT is set, but the simulator's vectors exist only in compiled code. "
        "Unset it to simulate. `solve` and `optimize` work as they are."
    )

_, _, _FEATURES = cpu_target.target_context.codegen().magic_tuple()

WIDTH = 32 if "+avx512f" in _FEATURES else 16
"""Two registers' worth: one leaves the processor waiting, and four spill. No result depends on it.

The features are part of the key of Numba's cache, so a kernel never meets the other width.
"""

Floats = Any
"""One float32 a walker. Like Words, it exists only inside compiled code."""
Words = Any
"""One 32-bit integer a walker, which wraps round. `>>` fills with zeros."""

inlined = njit(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)


class Lanes(types.Type):
    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(f"Lanes({element})")


@register_model(Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Lanes) -> None:
        element = manager.lookup(kind.element).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, WIDTH))


FLOATS, WORDS, FLAGS = Lanes(types.float32), Lanes(types.int32), Lanes(types.boolean)
_INDEX = ir.IntType(32)


def _shuffle(builder: Any, first: Any, second: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.VectorType(_INDEX, len(order))(order))


def _spread(context: Any, builder: Any, value: Any, given: Any, kind: Lanes) -> Any:
    """The value as lanes: a plain number is repeated."""
    if isinstance(given, Lanes):
        return value
    blank = context.get_value_type(kind)(None)
    number = context.cast(builder, value, given, kind.element)
    return _shuffle(builder, builder.insert_element(blank, number, _INDEX(0)), blank, [0] * WIDTH)


def _define(symbol: Any, builds: dict[Lanes, Callable[..., Any]], result: Any = None) -> None:
    """Give a binary operator its meaning for each kind of lanes."""

    def kind_of(left: Any, right: Any) -> Any:
        kind, other = (left, right) if isinstance(left, Lanes) else (right, left)
        return (
            kind if kind in builds and (other == kind or isinstance(other, types.Number)) else None
        )

    @type_callable(symbol)
    def _type(_context: Any) -> Any:
        return lambda left, right: kind_of(left, right) and (result or kind_of(left, right))

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = kind_of(*signature.args)
        pairs = zip(values, signature.args, strict=True)
        return builds[kind](builder, *(_spread(context, builder, *pair, kind) for pair in pairs))

    for operands in ((Lanes, Lanes), (Lanes, types.Number), (types.Number, Lanes)):
        lower_builtin(symbol, *operands)(lower)


_B = ir.IRBuilder
_FUSE = ("contract",)  # allows fused multiply-adds and nothing else
_define(operator.add, {FLOATS: lambda b, x, y: b.fadd(x, y, flags=_FUSE), WORDS: _B.add})
_define(operator.sub, {FLOATS: lambda b, x, y: b.fsub(x, y, flags=_FUSE), WORDS: _B.sub})
_define(operator.mul, {FLOATS: lambda b, x, y: b.fmul(x, y, flags=_FUSE)})
_define(operator.truediv, {FLOATS: _B.fdiv})
_define(operator.lt, {FLOATS: lambda b, x, y: b.fcmp_ordered("<", x, y)}, FLAGS)
_define(operator.gt, {FLOATS: lambda b, x, y: b.fcmp_ordered(">", x, y)}, FLAGS)
_define(operator.and_, {WORDS: _B.and_, FLAGS: _B.and_})
_define(operator.or_, {WORDS: _B.or_, FLAGS: _B.or_})
_define(operator.xor, {WORDS: _B.xor})
_define(operator.lshift, {WORDS: _B.shl})
_define(operator.rshift, {WORDS: _B.lshr})


def _unary(argument: Lanes, result: Lanes, build: Callable[..., Any]) -> Any:
    def lower(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return build(builder, values[0], context.get_value_type(result))

    return intrinsic(lambda _typing, _lanes: (result(argument), lower))


def _llvm(name: str) -> Callable[..., Any]:
    def call(builder: Any, value: Any, kind: Any) -> Any:
        shape, full_name = ir.FunctionType(kind, [kind]), f"llvm.{name}.v{WIDTH}f32"
        return builder.call(
            cgutils.get_or_insert_function(builder.module, shape, full_name), [value]
        )

    return call


floor = _unary(FLOATS, FLOATS, _llvm("floor"))
sqrt = _unary(FLOATS, FLOATS, _llvm("sqrt"))
magnitude = _unary(FLOATS, FLOATS, _llvm("fabs"))
to_float = _unary(WORDS, FLOATS, _B.sitofp)
truncate = _unary(FLOATS, WORDS, _B.fptosi)
from_bits = _unary(WORDS, FLOATS, _B.bitcast)
to_bits = _unary(FLOATS, WORDS, _B.bitcast)


@intrinsic
def repeated(_typing: Any, number: Any) -> Any:
    def lower(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return _spread(context, builder, values[0], number, FLOATS)

    return FLOATS(number), lower


@intrinsic
def where(_typing: Any, condition: Any, chosen: Any, otherwise: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        options = (_spread(context, builder, values[k], signature.args[k], FLOATS) for k in (1, 2))
        return builder.select(values[0], *options)

    return FLOATS(condition, chosen, otherwise), lower


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any, target: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), target.as_pointer())


@intrinsic
def load(_typing: Any, array: Any, start: Any) -> Any:
    """array[start : start + WIDTH], unchecked."""
    kind = Lanes(array.dtype)

    def lower(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        vector = context.get_value_type(kind)
        return builder.load(
            _address(context, builder, array, values[0], values[1], vector), align=4
        )

    return kind(array, types.intp), lower


@intrinsic
def store(_typing: Any, array: Any, start: Any, lanes: Any) -> Any:
    """array[start : start + WIDTH] = lanes, unchecked."""

    def lower(context: Any, builder: Any, _signature: Any, values: Any) -> None:
        address = _address(context, builder, array, values[0], values[1], values[2].type)
        builder.store(values[2], address, align=4)

    return types.void(array, types.intp, Lanes(array.dtype)), lower


@inlined
def add(sums: Any, start: int, terms: Floats) -> None:
    """sums[start : start + WIDTH] += terms, unchecked."""
    store(sums, start, load(sums, start) + terms)


@intrinsic
def marks(_typing: Any, flags: Any) -> Any:
    """A whole number whose bit k is set if the flag of lane k is."""

    def lower(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.zext(builder.bitcast(values[0], ir.IntType(WIDTH)), ir.IntType(64))

    return types.int64(FLAGS), lower


@intrinsic
def pick(_typing: Any, table: Any, indices: Any, start: Any) -> Any:
    """table[indices[start : start + WIDTH]] for a table of float32, unchecked."""

    def lower(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        found = context.get_value_type(FLOATS)(None)
        for lane in range(WIDTH):
            entry = _entry(context, builder, (table, indices), values, lane, ir.FloatType())
            found = builder.insert_element(found, entry, _INDEX(lane))
        return found

    return FLOATS(table, indices, types.intp), lower


def _entry(context: Any, builder: Any, kinds: Any, values: Any, lane: int, target: Any) -> Any:
    """table[indices[start + lane]], from the types of the first two and the values of all three."""
    table, indices, start = values
    place = builder.add(start, start.type(lane))
    index = builder.load(_address(context, builder, kinds[1], indices, place, _INDEX))
    address = _address(context, builder, kinds[0], table, builder.zext(index, start.type), target)
    return builder.load(address, align=4)


@intrinsic
def look_up(_typing: Any, table: Any, indices: Any, start: Any) -> Any:
    """The four float32 fields of table[indices[start : start + WIDTH]], unchecked.

    Whole rows are read and then transposed, which costs about as much as gathering one field.
    """

    def lower(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        four = ir.VectorType(ir.FloatType(), 4)

        def joined(lanes: range) -> Any:
            if len(lanes) == 1:
                return _entry(context, builder, (table, indices), values, lanes[0], four)
            half = len(lanes) // 2
            halves = joined(lanes[:half]), joined(lanes[half:])
            return _shuffle(builder, *halves, list(range(4 * len(lanes))))

        def in_fours(first: Any, second: Any, order: tuple[int, ...]) -> Any:
            spread = [k + j % 4 + WIDTH * (j // 4) for k in range(0, WIDTH, 4) for j in order]
            return _shuffle(builder, first, second, spread)

        a, b, c, d = (joined(range(lane, WIDTH, 4)) for lane in range(4))
        fields = []
        for weave in ((0, 4, 1, 5), (2, 6, 3, 7)):
            pairs = in_fours(a, b, weave), in_fours(c, d, weave)
            fields += [in_fours(*pairs, (0, 1, 4, 5)), in_fours(*pairs, (2, 3, 6, 7))]
        return context.make_tuple(builder, types.UniTuple(FLOATS, 4), fields)

    return types.UniTuple(FLOATS, 4)(table, indices, types.intp), lower
