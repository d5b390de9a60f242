"""The compiled routine that checks a kernel's arguments and copies them into its block.

In Python this would take a microsecond for each array, and some kernels have forty. The routine
holds the GIL, and calls only functions of CPython's stable ABI, so that one build serves every
version of Python. Only the compiler imports this module.
"""

import numpy as np
from numba import types
from numba.extending import register_jitable

from bppkit.base.arrays import Ints
from bppkit.kernels import arguments as layout
from bppkit.kernels.intrinsics import array_at

_WORD, _C_INT = types.int64, types.int32
_is_instance = types.ExternalFunction("PyObject_IsInstance", _C_INT(_WORD, _WORD))
_is_true = types.ExternalFunction("PyObject_IsTrue", _C_INT(_WORD))
_tuple_length = types.ExternalFunction("PyTuple_Size", _WORD(_WORD))
_tuple_item = types.ExternalFunction("PyTuple_GetItem", _WORD(_WORD, _WORD))
_as_int = types.ExternalFunction("PyLong_AsLongLong", _WORD(_WORD))
_as_float = types.ExternalFunction("PyFloat_AsDouble", types.float64(_WORD))
_get_buffer = types.ExternalFunction("PyObject_GetBuffer", _C_INT(_WORD, _WORD, _C_INT))
_release_buffer = types.ExternalFunction("PyBuffer_Release", types.void(_WORD))
_pending_error = types.ExternalFunction("PyErr_Occurred", _WORD())
_clear_error = types.ExternalFunction("PyErr_Clear", types.void())

_BUFFER_FLAGS = 0x01 | 0x04 | 0x38  # PyBUF_WRITABLE, PyBUF_FORMAT and PyBUF_C_CONTIGUOUS
_DATA, _ITEM_SIZE, _FORMAT, _SHAPE = 0, 3, 5, 6  # the words of a Py_buffer
_DIMENSIONS = 9  # its field `ndim`, counted in C ints


def read_arguments(arguments: int, table_address: int, slots: int, block: int) -> int:
    """Fill the block from a tuple of arguments. Return the first slot that is wrong, or -1."""
    table = array_at(table_address, (slots, layout.COLUMNS), np.int64)
    words = array_at(block, (slots, layout.WORDS_PER_SLOT), np.int64)
    floats = array_at(block, (slots, layout.WORDS_PER_SLOT), np.float64)
    buffer = block + 8 * layout.WORDS_PER_SLOT * slots
    for slot in range(slots):
        row, value = table[slot], arguments
        if slot:
            value = _tuple_item(words[row[layout.PARENT], layout.OBJECT], row[layout.POSITION])
        words[slot, layout.OBJECT] = value
        right = _is_instance(value, row[layout.ACCEPTED]) == 1
        if right:
            kind = row[layout.KIND]
            if kind == layout.TUPLE:
                right = _tuple_length(value) == row[layout.LENGTH]
            elif kind == layout.ARRAY:
                right = _read_array(value, row, buffer, words[slot])
            elif kind == layout.FLOAT:
                floats[slot, layout.VALUE] = _as_float(value)
            elif kind == layout.INT:
                words[slot, layout.VALUE] = _as_int(value)
            else:
                words[slot, layout.VALUE] = _is_true(value)
        if not right or _pending_error():
            _clear_error()
            return slot
    return -1


@register_jitable(_nrt=False)
def _read_array(array: int, row: Ints, buffer: int, slot: Ints) -> bool:
    """Copy the address and the shape of an array into its slot, if it has the right type."""
    if _get_buffer(array, buffer, np.int32(_BUFFER_FLAGS)):
        return False
    view = array_at(buffer, (layout.BUFFER_WORDS,), np.int64)
    dimensions = array_at(buffer, (2 * layout.BUFFER_WORDS,), np.int32)[_DIMENSIONS]
    # A format that is not native, by its byte order or its alignment, opens with another sign.
    letter = array_at(view[_FORMAT], (1,), np.int8)[0] - layout.FIRST_LETTER
    right = 0 <= letter < 63 and (row[layout.FORMATS] >> letter) & 1 == 1
    right = right and view[_ITEM_SIZE] == row[layout.ITEM_SIZE] and dimensions == row[layout.LENGTH]
    if right:
        slot[layout.VALUE] = view[_DATA]
        shape = array_at(view[_SHAPE], (row[layout.LENGTH],), np.int64)
        for axis in range(len(shape)):
            slot[layout.SHAPE + axis] = shape[axis]
    # The caller's tuple keeps the array alive until the kernel returns.
    _release_buffer(buffer)
    return right
