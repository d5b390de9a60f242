import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bppkit.base.arrays import ints
from bppkit.greedy.fullest_subset import make_shelf, restock
from bppkit.kernels.arguments import results_of, slots_of
from bppkit.kernels.array_tools import copy, sort_down
from bppkit.kernels.random_streams import below, random_bits, random_stream, uniform
from bppkit.lowerbounds.bars import reduce_bins
from bppkit.published.classic.fits import next_fit


def frozen(array):
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    ("source", "count", "message"),
    [
        (np.arange(4.0), 4, "source must be a 1D array of int64, not a 1D array of float64"),
        (np.arange(4, dtype=np.int32), 4, "not a 1D array of int32"),
        (np.arange(4, dtype=np.uint64), 4, "not a 1D array of uint64"),
        (np.arange(4, dtype=">i8"), 4, "not a 1D array of >i8"),
        (np.arange(4).astype("m8[s]"), 4, "not a 1D array of timedelta64"),
        (np.array([1, 2, 3, 4], object), 4, "not a 1D array of object"),
        (ints(2, 2), 4, "not a 2D array of int64"),
        (ints(), 1, "not a 0D array"),
        ([1, 2, 3, 4], 4, "not the list"),
        (None, 4, "not the NoneType"),
        (np.arange(4), 4.0, "count must be an integer of 64 bits, not the float 4.0"),
        (np.arange(4), 1 << 63, "count must be an integer of 64 bits"),
        (np.arange(4), "4", "not the str"),
    ],
)
def test_a_wrong_type_is_refused_before_the_kernel_runs(source, count, message):
    target = np.full(4, -1)
    with pytest.raises(TypeError, match=message):
        copy(source, target, count)
    assert (target == -1).all()


def test_a_wrong_number_of_arguments_is_refused():
    with pytest.raises(TypeError, match="must be a tuple of 3, not a tuple of 2"):
        copy(ints(1), ints(1))


def test_a_named_tuple_is_checked_field_by_field():
    shelf = make_shelf(np.array([5, 3]))
    with pytest.raises(TypeError, match=r"waiting\.left must be a 1D array of int64"):
        restock(shelf._replace(left=np.ones(2)))
    with pytest.raises(TypeError, match="must be a Shelf of 6, not a tuple of 6"):
        restock(tuple(shelf))


def test_strided_unaligned_and_read_only_arrays_are_read_and_written_rightly():
    table = np.arange(12).reshape(4, 3)
    copy(frozen(np.arange(4))[::-1], table[:, 1], 4)
    assert table.tolist() == [[0, 3, 2], [3, 2, 5], [6, 1, 8], [9, 0, 11]]
    unaligned = np.frombuffer(bytearray(33), np.int64, offset=1)
    copy(table[:, 0], unaligned, 4)
    assert unaligned.tolist() == [0, 3, 6, 9]


def test_a_read_only_array_is_never_changed():
    target = frozen(ints(3))
    with pytest.raises(TypeError, match="writes to target, which is read-only"):
        copy(np.arange(3), target, 3)
    assert not target.any()


def test_empty_and_unpickled_arrays_and_numpy_integers_are_taken():
    assert copy(ints(0), ints(0), np.int32(0)) is None
    target = ints(2)
    copy(pickle.loads(pickle.dumps(np.array([7, 8], np.longlong))), target, 2)
    assert target.tolist() == [7, 8]


def test_only_an_entry_can_be_called():
    with pytest.raises(TypeError, match="only other kernels can call sort_down"):
        sort_down(ints(1), 1, ints(1))


def test_a_kernel_must_declare_types_that_can_be_passed():
    def vague(values: np.ndarray) -> list: ...

    with pytest.raises(TypeError, match="cannot take values"):
        slots_of(vague)
    with pytest.raises(TypeError, match="cannot return"):
        results_of(vague)


@given(st.integers(0, 2**32))
def test_compiled_code_returns_what_its_python_source_does(seed):
    compiled, plain = random_stream(seed), random_stream(seed)
    assert random_bits(compiled) == random_bits.function(plain)
    assert uniform(compiled) == random_bits.function(plain) / 2**32
    assert below(compiled, 1000) == random_bits.function(plain) * 1000 >> 32
    assert [type(n) for n in reduce_bins(np.array([6, 5, 4]), 3, 10)] == [int, int]


def test_threads_call_one_kernel_with_their_own_arguments():
    def bins(count):
        return [next_fit(np.full(count, 6), 10, ints(count)) for _ in range(200)]

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(bins, range(1, 400, 10))) == [[n] * 200 for n in range(1, 400, 10)]
