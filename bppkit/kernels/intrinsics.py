"""numba intrinsics that move values between raw memory and compiled code.

They emit LLVM's IR directly, through `numba.extending`. Written as Python, the same steps would
take longer to compile than the kernels do. Only the compiler imports this module.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import from_dtype, types
from numba.extending import intrinsic

from bppkit.kernels import arguments as layout

_WORD = types.int64
_NUMBER_TYPES = {layout.INT: types.int64, layout.FLOAT: types.float64, layout.BOOL: types.boolean}


@intrinsic
def array_at(_: Any, address: Any, shape: Any, dtype: Any) -> Any:
    """View the memory at an address as an array. `numba.carray` needs numba's runtime for it."""
    array_type = types.Array(dtype.dtype, len(shape), "C")

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        extents = [builder.extract_value(values[1], axis) for axis in range(array_type.ndim)]
        return _emit_array(context, builder, array_type, values[0], extents)

    return array_type(_WORD, types.UniTuple(_WORD, array_type.ndim), dtype), emit


def argument_loader(slots: list[layout.Slot]) -> Callable[[int], tuple]:
    """Make an intrinsic that rebuilds a kernel's tuple of arguments from its block."""
    members = [[i for i, own in enumerate(slots) if own.parent == at] for at in range(len(slots))]

    def type_of(index: int) -> Any:
        """Return numba's type for the value in a slot."""
        slot = slots[index]
        if slot.array:
            return types.Array(from_dtype(np.dtype(slot.array.dtype)), slot.array.dimensions, "C")
        if slot.kind == layout.TUPLE:
            return types.BaseTuple.from_types(list(map(type_of, members[index])), slot.accepted)
        return _NUMBER_TYPES[slot.kind]

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        def word(index: int, offset: int, form: Any = _WORD) -> Any:
            """Emit the load of one word of a slot."""
            position = index * layout.WORDS_PER_SLOT + offset
            return builder.load(_emit_word_pointer(context, builder, values[0], position, form))

        def value_of(index: int) -> Any:
            """Emit the value in a slot."""
            slot, form = slots[index], type_of(index)
            if slot.array:
                extents = [word(index, layout.SHAPE + axis) for axis in range(form.ndim)]
                return _emit_array(context, builder, form, word(index, layout.VALUE), extents)
            if slot.kind == layout.TUPLE:
                return context.make_tuple(builder, form, list(map(value_of, members[index])))
            stored = _stored_type(slot.kind)
            return context.cast(builder, word(index, layout.VALUE, stored), stored, form)

        return value_of(0)

    @intrinsic
    def load_arguments(_: Any, block: Any) -> Any:
        return type_of(0)(_WORD), emit

    return load_arguments


def result_writer(function: Callable[..., Any]) -> Callable[[int, Any], None]:
    """Make an intrinsic that writes a kernel's result into its block, as it is annotated."""
    kinds = layout.results_of(function)

    @intrinsic
    def write_result(_: Any, block: Any, result: Any) -> Any:
        found = list(result) if isinstance(result, types.BaseTuple) else [result]
        found = [] if result == types.none else found
        # A float would be cut short in the word of an integer.
        is_float = [isinstance(form, types.Float) for form in found]
        if is_float != [kind == layout.FLOAT for kind in kinds]:
            raise TypeError(f"{function.__name__} returns {result}, against its annotation")

        def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
            for index, (kind, form) in enumerate(zip(kinds, found)):
                value = builder.extract_value(values[1], index) if len(kinds) > 1 else values[1]
                stored, position = _stored_type(kind), layout.VALUE + index
                target = _emit_word_pointer(context, builder, values[0], position, stored)
                builder.store(context.cast(builder, value, form, stored), target)
            return context.get_dummy_value()

        return types.none(_WORD, result), emit

    return write_result


def _stored_type(kind: int) -> Any:
    """Return the type in which the block holds a number of this kind."""
    return types.float64 if kind == layout.FLOAT else _WORD


def _emit_word_pointer(context: Any, builder: Any, block: Any, position: int, form: Any) -> Any:
    """Emit a pointer to a word of the block, as a value of this type."""
    address = builder.add(block, context.get_constant(_WORD, 8 * position))
    return builder.inttoptr(address, context.get_value_type(form).as_pointer())


def _emit_array(context: Any, builder: Any, array_type: Any, address: Any, extents: list) -> Any:
    """Emit numba's form of a contiguous array at an address."""
    element = context.get_data_type(array_type.dtype)
    item_size = context.get_constant(_WORD, context.get_abi_sizeof(element))
    strides = [item_size]
    for extent in extents[:0:-1]:
        strides.insert(0, builder.mul(strides[0], extent))
    array = context.make_array(array_type)(context, builder)
    data = builder.inttoptr(address, element.as_pointer())
    context.populate_array(
        array, data=data, shape=extents, strides=strides, itemsize=item_size, meminfo=None
    )
    return array._getvalue()
