"""How a kernel's arguments and result are laid out in one block of 64-bit words.

The tuple of arguments is flattened into slots: one for the tuple itself, and one for each number,
array and nested tuple in it. A slot has five words: the address of the Python object, the value or
the address of the array's data, and up to three extents. The result replaces the last four words
of slot 0.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, get_args, get_origin

import numpy as np

from bppkit.base.arrays import ArrayType

WORDS_PER_SLOT = 5
OBJECT, VALUE, SHAPE = 0, 1, 2  # the words of a slot
TUPLE, INT, FLOAT, BOOL, ARRAY = range(5)  # the kinds of slot

_NUMBERS: dict[Any, tuple[int, Any]] = {
    int: (INT, (int, np.integer)),
    float: (FLOAT, (float, int, np.floating, np.integer)),
    bool: (BOOL, (bool, np.bool_)),
}
_MOST_RESULTS = WORDS_PER_SLOT - VALUE


class Slot(NamedTuple):
    """One value among a kernel's arguments."""

    name: str  # for messages, such as "bars.load"
    kind: int
    accepted: Any  # the second argument of `isinstance`
    parent: int  # the slot of the tuple that holds it
    position: int  # within that tuple
    length: int = 0  # of a tuple
    array: ArrayType | None = None


def slots_of(function: Callable[..., Any]) -> list[Slot]:
    """Flatten the annotated parameters of a function. A tuple comes before its members."""
    names = function.__code__.co_varnames[: function.__code__.co_argcount]
    slots = [Slot("the arguments", TUPLE, tuple, -1, 0, len(names))]

    def add(name: str, annotation: Any, parent: int, position: int) -> None:
        """Append the slot of one value, and then those of its members."""
        details = get_args(annotation)
        members: dict[str, Any] = {}
        if details and isinstance(details[-1], ArrayType):
            slots.append(Slot(name, ARRAY, np.ndarray, parent, position, array=details[-1]))
        elif annotation in _NUMBERS:
            slots.append(Slot(name, *_NUMBERS[annotation], parent, position))
        elif get_origin(annotation) is tuple:
            members = {f"{name}[{index}]": member for index, member in enumerate(details)}
            slots.append(Slot(name, TUPLE, tuple, parent, position, len(members)))
        elif hasattr(annotation, "_fields"):
            members = {f"{name}.{key}": own for key, own in annotation.__annotations__.items()}
            slots.append(Slot(name, TUPLE, annotation, parent, position, len(members)))
        else:
            raise TypeError(f"{function.__name__}: a kernel cannot take {name}: {annotation}")
        holder = len(slots) - 1
        for index, (member_name, member) in enumerate(members.items()):
            add(member_name, member, holder, index)

    for position, name in enumerate(names):
        add(name, function.__annotations__.get(name), 0, position)
    return slots


def results_of(function: Callable[..., Any]) -> list[int]:
    """Return the kind of each number that a function is annotated to return."""
    annotation = function.__annotations__["return"]
    if annotation is None:
        return []
    members = get_args(annotation) if get_origin(annotation) is tuple else (annotation,)
    if len(members) > _MOST_RESULTS or any(member not in _NUMBERS for member in members):
        raise TypeError(f"{function.__name__}: a kernel cannot return {annotation}")
    return [_NUMBERS[member][0] for member in members]


# The columns of the table that tells `argument_reader` what to expect in each slot.
KIND, ACCEPTED, PARENT, POSITION, LENGTH, ITEM_SIZE, FORMATS = range(7)
COLUMNS = 7
BUFFER_WORDS = 10  # a Py_buffer, for which the reader has room after the last slot
_FORMAT_LETTERS = {"i": "bhilq", "f": "fd", "b": "?"}
FIRST_LETTER = ord("?")


def table_of(slots: list[Slot]) -> np.ndarray:
    """Describe the slots in numbers. The table is valid for as long as the slots exist."""
    table = np.zeros((len(slots), COLUMNS), np.int64)
    for row, slot in zip(table, slots):
        row[:ITEM_SIZE] = slot.kind, id(slot.accepted), slot.parent, slot.position, slot.length
        if slot.array:
            dtype = np.dtype(slot.array.dtype)
            row[LENGTH], row[ITEM_SIZE] = slot.array.dimensions, dtype.itemsize
            row[FORMATS] = sum(1 << ord(c) - FIRST_LETTER for c in _FORMAT_LETTERS[dtype.kind])
    return table


def value_in(slots: list[Slot], index: int, arguments: tuple) -> Any:
    """Return the argument, or the member of one, that belongs in a slot."""
    slot = slots[index]
    return arguments if slot.parent < 0 else value_in(slots, slot.parent, arguments)[slot.position]


def differs_only_in_memory(slot: Slot, value: Any) -> bool:
    """Return whether the value is the right kind of array, but is a strided view or read-only."""
    if not (slot.array and isinstance(value, np.ndarray)) or value.flags.carray:
        return False
    return value.dtype == slot.array.dtype and value.ndim == slot.array.dimensions


def with_replaced(value: Any, old: np.ndarray, new: np.ndarray) -> Any:
    """Return nested tuples with one array in place of another, wherever that stands in them."""
    if not isinstance(value, tuple):
        return new if value is old else value
    members = [with_replaced(member, old, new) for member in value]
    return getattr(value, "_make", tuple)(members)


def mismatch(slot: Slot, value: Any) -> str:
    """Say how a value differs from what the kernel was compiled for."""
    if slot.array:
        wanted = f"a {slot.array.dimensions}D array of {slot.array.dtype}"
    elif slot.kind == TUPLE:
        wanted = f"a {slot.accepted.__name__} of {slot.length}"
    else:
        wanted = {INT: "an integer of 64 bits", FLOAT: "a float", BOOL: "a bool"}[slot.kind]
    if isinstance(value, np.ndarray):
        found = f"a {value.ndim}D array of {value.dtype}"
    elif isinstance(value, tuple):
        found = f"a {type(value).__name__} of {len(value)}"
    else:
        found = f"the {type(value).__name__} {value!r:.40}"
    return f"{slot.name} must be {wanted}, not {found}"
