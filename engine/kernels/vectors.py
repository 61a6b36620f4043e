"""Short vectors of doubles for Numba, so that a kernel reads like scalar code and is vector code.

    x = view(array, 8)       # x[i] is elements 8i to 8i + 7 of a contiguous array
    x[i] = where(x[i] > 0, sqrt(x[i]), 0.0)

These are LLVM's portable vectors: it maps any width onto the registers that the CPU has. Each
lane is computed alike and no sum is reordered, so a number's bits do not depend on its lane or
address. In mixed arithmetic a scalar or a narrower vector is repeated to fill the wider one.
`singles` is a view whose vectors stay in single precision, for + − × / and `repeat` only.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numba
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

Vector: TypeAlias = Any  # in annotations: a vector, a mask or a view, which exist only in kernels


def _register_width() -> int:
    features = numba.config.CPU_FEATURES
    if features is None:
        features = binding.get_host_cpu_features().flatten()
    return 8 if "+avx512f" in features.split(",") else 4


WIDTH = _register_width()
ROWS = 4  # vectors that a kernel works on at once, to hide latency and to reuse what it loads
WIDE = ROWS * WIDTH
FEW_REGISTERS = WIDTH < 8  # AVX2 has 16, so a loop spills if it holds more than three WIDE vectors

_DOUBLE, _INT = ir.DoubleType(), ir.IntType(32)
_FUSE = ("contract",)


class _Lanes(types.Type):  # type: ignore[misc]
    def __init__(self, width: int, element: Any = types.float64) -> None:
        self.width, self.element = width, element
        super().__init__(f"{type(self).__name__}({width}, {element})")


class _Vector(_Lanes):
    """`width` doubles, singles, or booleans (a mask)."""


class _View(_Lanes):
    """A pointer into an array of `element`, indexed in steps of `width`."""


class _Singles(_View):
    """A view of float32 whose vectors are not converted to doubles."""


def _loaded(kind: _View) -> _Vector:
    return _Vector(kind.width, kind.element if isinstance(kind, _Singles) else types.float64)


def _precision(*kinds: Any) -> Any:
    """Single if any of the vectors is, and otherwise double."""
    single = any(isinstance(kind, _Vector) and kind.element == types.float32 for kind in kinds)
    return types.float32 if single else types.float64


def _vector_model(manager: Any, kind: _Vector) -> Any:
    element = manager.lookup(kind.element).get_value_type()
    return models.PrimitiveModel(manager, kind, ir.VectorType(element, kind.width))


def _view_model(manager: Any, kind: _View) -> Any:
    element = manager.lookup(kind.element).get_value_type()
    return models.PrimitiveModel(manager, kind, element.as_pointer())


register_model(_Vector)(_vector_model)
register_model(_View)(_view_model)
register_model(_Singles)(_view_model)


def _pick(builder: Any, vector: Any, lanes: Any) -> Any:
    indices = [_INT(lane) for lane in lanes]
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INT, len(indices))(indices))


def _fill(context: Any, builder: Any, value: Any, kind: Any, width: int, element: Any) -> Any:
    """Repeat a scalar or a vector until it has `width` lanes."""
    if not isinstance(kind, _Vector):
        scalar = context.cast(builder, value, kind, element)
        value = builder.insert_element(ir.VectorType(scalar.type, 1)(None), scalar, _INT(0))
    return _pick(builder, value, [lane % value.type.count for lane in range(width)])


def _operands(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    width, element = signature.return_type.width, _precision(*signature.args)
    pairs = zip(values, signature.args, strict=True)
    return [_fill(context, builder, value, kind, width, element) for value, kind in pairs]


def _llvm(builder: Any, name: str, vector: Any) -> Any:
    kind = ir.FunctionType(vector.type, [vector.type])
    label = f"llvm.{name}.v{vector.type.count}f64"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, label), [vector])


def _binary(function: Any, element: Any, emit: Callable[..., Any]) -> None:
    def result(left: Any, right: Any) -> _Vector | None:
        widths = [kind.width for kind in (left, right) if isinstance(kind, _Vector)]
        return _Vector(max(widths), element or _precision(left, right)) if widths else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, *_operands(context, builder, signature, values))

    type_callable(function)(lambda context: result)
    for kinds in (_Vector, _Vector), (_Vector, types.Number), (types.Number, _Vector):
        lower_builtin(function, *kinds)(lower)


def _arithmetic(name: str, instruction: str) -> None:
    for function in getattr(operator, name), getattr(operator, "i" + name):
        _binary(function, None, lambda b, x, y: getattr(b, instruction)(x, y, flags=_FUSE))


def _comparison(function: Any, sign: str) -> None:
    _binary(function, types.boolean, lambda b, x, y: b.fcmp_ordered(sign, x, y))


_arithmetic("add", "fadd")
_arithmetic("sub", "fsub")
_arithmetic("mul", "fmul")
_arithmetic("truediv", "fdiv")
_comparison(operator.lt, "<")
_comparison(operator.le, "<=")
_comparison(operator.eq, "==")
_comparison(operator.gt, ">")
_binary(operator.and_, types.boolean, lambda b, x, y: b.and_(x, y))


def _address(builder: Any, kind: _View, pointer: Any, index: Any) -> Any:
    start = builder.gep(pointer, [builder.mul(index, index.type(kind.width))])
    return builder.bitcast(start, ir.VectorType(pointer.type.pointee, kind.width).as_pointer())


def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind = signature.args[0]
    stored = builder.load(_address(builder, kind, *values), align=4)
    if isinstance(kind, _Singles):
        return stored
    convert = builder.sitofp if kind.element == types.int32 else builder.fpext
    return convert(stored, ir.VectorType(_DOUBLE, kind.width))


def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind = signature.args[0]
    address = _address(builder, kind, *values[:2])
    vector = _fill(
        context, builder, values[2], signature.args[2], kind.width, _loaded(kind).element
    )
    convert = builder.fptosi if kind.element == types.int32 else builder.fptrunc
    builder.store(convert(vector, address.type.pointee), address, align=4)
    return context.get_dummy_value()


type_callable(operator.getitem)(
    lambda context: lambda x, i: _loaded(x) if isinstance(x, _View) else None
)
type_callable(operator.setitem)(
    lambda context: lambda x, i, value: types.none if isinstance(x, _View) else None
)
lower_builtin(operator.getitem, _View, types.Integer)(_load)
lower_builtin(operator.setitem, _View, types.Integer, types.Any)(_store)


def _builtin(definition: Callable[..., Any]) -> Callable[..., Vector]:
    """Make a function for kernels from one that maps argument types to (result type, emitter)."""
    function: Callable[..., Vector] = intrinsic(prefer_literal=True)(definition)
    return function


def _pointer(kind: type[_View], array: Any, width: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.make_array(array)(context, builder, values[0]).data

    if array.layout != "C":
        return None
    return kind(width.literal_value, array.dtype)(array, width), emit


@_builtin
def view(typing: Any, array: Any, width: Any) -> Any:
    """Index a contiguous array by vectors. No bounds are checked, and the array is not kept
    alive: it must be (part of) an argument of the kernel. Other element types are converted."""
    return _pointer(_View, array, width)


@_builtin
def singles(typing: Any, array: Any, width: Any) -> Any:
    """Like `view`, for a float32 array. A register holds twice as many of its numbers."""
    return _pointer(_Singles, array, width) if array.dtype == types.float32 else None


@_builtin
def prefetch(typing: Any, pointer: Any, index: Any) -> Any:
    """Ask for a vector of a view to be brought into the cache. It may lie outside the array."""
    byte = ir.IntType(8).as_pointer()
    kind = ir.FunctionType(ir.VoidType(), [byte, _INT, _INT, _INT])

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        start = builder.bitcast(_address(builder, pointer, *values), byte)
        for line in range(0, pointer.width * pointer.element.bitwidth // 8, 64):
            builder.call(function, [builder.gep(start, [_INT(line)]), _INT(0), _INT(3), _INT(1)])

    return types.none(pointer, index), emit


@_builtin
def repeat(typing: Any, value: Any, width: Any) -> Any:
    """(a, b) → (a, b, a, b, …), or a scalar in every lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _fill(context, builder, values[0], value, width.literal_value, _precision(value))

    return _Vector(width.literal_value, _precision(value))(value, width), emit


@_builtin
def stretch(typing: Any, vector: Any, width: Any) -> Any:
    """(a, b) → (a, a, …, b, b, …)."""
    lanes = [lane * vector.width // width.literal_value for lane in range(width.literal_value)]
    return _Vector(len(lanes))(vector, width), lambda c, b, s, values: _pick(b, values[0], lanes)


@_builtin
def fold(typing: Any, vector: Any, width: Any) -> Any:
    """Add up the consecutive pieces of `width` lanes: (a, b, c, d) → (a + c, b + d)."""
    size = width.literal_value

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        result = _pick(builder, values[0], range(size))
        for start in range(size, vector.width, size):
            piece = _pick(builder, values[0], range(start, start + size))
            result = builder.fadd(result, piece, flags=_FUSE)
        return result

    return _Vector(size)(vector, width), emit


def _gathered(builder: Any, vector: Any, width: int) -> Any:
    while (count := vector.type.count) > width:
        vector = builder.fadd(*(_pick(builder, vector, range(start, count, 2)) for start in (0, 1)))
    return vector


@_builtin
def gather(typing: Any, vector: Any, width: Any) -> Any:
    """Add up neighbors until `width` lanes are left: (a, b, c, d) → (a + b, c + d)."""
    size = width.literal_value
    return _Vector(size)(vector, width), lambda c, b, s, values: _gathered(b, values[0], size)


@_builtin
def total(typing: Any, vector: Any) -> Any:
    """The sum of all lanes, as a scalar."""
    signature = types.float64(vector)
    return signature, lambda c, b, s, v: b.extract_element(_gathered(b, v[0], 1), _INT(0))


@_builtin
def where(typing: Any, mask: Any, yes: Any, no: Any) -> Any:
    """`yes` in the lanes where the mask is set, `no` in the others."""
    return _Vector(mask.width)(mask, yes, no), lambda c, b, s, v: b.select(*_operands(c, b, s, v))


@_builtin
def anywhere(typing: Any, mask: Any) -> Any:
    """Whether the mask is set in any lane."""
    bits = ir.IntType(mask.width)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.icmp_unsigned("!=", builder.bitcast(values[0], bits), bits(0))

    return types.boolean(mask), emit


def _lanewise(name: str) -> Callable[..., Vector]:
    def definition(typing: Any, vector: Any) -> Any:
        return vector(vector), lambda c, b, s, values: _llvm(b, name, values[0])

    return _builtin(definition)


sqrt, rint, magnitude = _lanewise("sqrt"), _lanewise("rint"), _lanewise("fabs")
