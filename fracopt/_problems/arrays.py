"""Turns what people pass into checked, read-only copies."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, TypeAlias

import attrs
import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from fracopt._errors import ProblemError
from fracopt._tolerances import INFINITE

Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
Matrix: TypeAlias = Any  # scipy.sparse.csr_array; SciPy ships no types

same_array = attrs.cmp_using(eq=np.array_equal, require_same_type=False)
same_matrix = attrs.cmp_using(eq=lambda a, b: a.shape == b.shape and (a != b).nnz == 0)


def floats(name: str, value: Any) -> Floats:
    """A new dense float array, of any shape, that may still hold NaN."""
    if type(value) is np.ndarray and value.dtype == float:
        return value.copy()
    if value is None:
        raise ProblemError(f"{name} is None; it must be numeric.")
    if np.ma.is_masked(value):
        raise ProblemError(f"{name} has masked entries; fill them first.")
    try:
        array = value.toarray() if sp.issparse(value) else np.asarray(value)
        if array.dtype.kind not in "biufO":
            raise TypeError(f"it holds values of type {array.dtype.name}")
        return np.array(array, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise ProblemError(f"{name} must be a regular array of real numbers: {error}.") from None


def require_finite(name: str, array: Floats, *, infinite_too: bool = False) -> None:
    is_good = array == array if infinite_too else np.isfinite(array)
    if np.count_nonzero(is_good) < array.size:
        index = tuple(int(i) for i in np.argwhere(~is_good)[0])
        where = f"{name}[{', '.join(map(str, index))}]" if index else name
        needed = "a number or infinity" if infinite_too else "a finite number"
        raise ProblemError(
            f"{where} is {array[index]}; it must be {needed}.".replace("nan;", "NaN;")
        )


def number(name: str, value: Any, *, infinite_too: bool = False) -> float:
    if type(value) is float and abs(value) < INFINITE:
        return value
    array = floats(name, value)
    if array.size != 1:
        raise ProblemError(f"{name} must be one number, not an array of shape {array.shape}.")
    require_finite(name, array.reshape(()), infinite_too=infinite_too)
    return float(array.item())


def vector(name: str, value: Any, *, infinite_too: bool = False) -> Floats:
    array = floats(name, value)
    if array.ndim != 1:
        if sum(length != 1 for length in array.shape) > 1:
            advice = " Several ratios make a SumProblem or a MinimaxProblem." if name == "c" else ""
            raise ProblemError(
                f"{name} must be one-dimensional, but has shape {array.shape}.{advice}"
            )
        array = array.ravel()
    require_finite(name, array, infinite_too=infinite_too)
    array.setflags(write=False)
    return array


def spread(name: str, value: Any, size: int, each: str) -> Floats:
    """One value for each of `size` things, from one for all or one for each."""
    array = vector(name, value, infinite_too=True)
    if len(array) == size:
        return array
    if len(array) == 1:
        return np.full(size, array[0])
    raise ProblemError(f"{name} has {len(array)} entries; give one, or one a {each} ({size}).")


def matrix(name: str, value: Any, columns: int) -> Matrix:
    """A new CSR array with sorted indices and no stored zeros."""
    if _is_canonical(value):
        rows = with_entries(value, value.data.copy())
        rows.indices, rows.indptr = value.indices.copy(), value.indptr.copy()
    elif sp.issparse(value):
        if value.dtype.kind not in "biuf":
            raise ProblemError(f"{name} must hold real numbers, not {value.dtype.name}.")
        rows = (value.reshape(1, -1) if value.ndim == 1 else value).tocsr(copy=True)
        if not isinstance(rows, sp.csr_array) or rows.dtype != float:
            rows = sp.csr_array(rows, dtype=float)
        rows.sum_duplicates()
        rows.eliminate_zeros()
        if not np.isfinite(rows.data).all():
            entries = rows.tocoo()
            k = np.flatnonzero(~np.isfinite(entries.data))[0]
            require_finite(f"{name}[{entries.row[k]}, {entries.col[k]}]", entries.data[k])
    else:
        dense = floats(name, value)
        dense = dense.reshape(0, columns) if dense.size == 0 else np.atleast_2d(dense)
        if dense.ndim != 2:
            raise ProblemError(f"{name} must be two-dimensional, but has shape {dense.shape}.")
        require_finite(name, dense)
        rows = _compress(dense)
    if rows.shape[1] != columns:
        raise ProblemError(
            f"{name} has {rows.shape[1]} columns, but there are {columns} variables."
        )
    return rows


def _is_canonical(A: Any) -> bool:
    """Whether it needs only copying. SciPy's own flag is not asked, as it can be out of date."""
    if type(A) is not sp.csr_array or A.data.dtype != float or len(A.shape) != 2:
        return False
    if len(A.data) != A.indptr[-1] or np.count_nonzero(A.data == 0):
        return False
    falls = np.zeros(len(A.data) + 1, dtype=bool)
    falls[1:-1] = A.indices[1:] <= A.indices[:-1]
    falls[A.indptr] = False
    return not np.count_nonzero(falls) and np.count_nonzero(np.isfinite(A.data)) == len(A.data)


def _compress(dense: Floats) -> Matrix:
    # Several times faster than SciPy's conversion, which matters for small problems.
    stored = dense != 0
    starts = np.zeros(len(dense) + 1, dtype=np.int32)
    np.cumsum(stored.sum(axis=1), out=starts[1:])
    columns = np.broadcast_to(np.arange(dense.shape[1], dtype=np.int32), dense.shape)
    return sp.csr_array((dense[stored], columns[stored], starts), shape=dense.shape)


def row_of_each_entry(A: Matrix) -> NDArray[np.intp]:
    return np.arange(A.shape[0]).repeat(A.indptr[1:] - A.indptr[:-1])


def row_extremes(A: Matrix, extreme: np.ufunc, values: Floats) -> Floats:
    """For each row, the maximum or minimum of its entries' values; 1 for an empty row."""
    is_used, found = A.indptr[1:] > A.indptr[:-1], np.ones(A.shape[0])
    found[is_used] = extreme.reduceat(values, A.indptr[:-1][is_used])
    return found


def with_entries(A: Matrix, entries: Floats) -> Matrix:
    """A with other entries, and no stored zeros. SciPy's constructor would take far longer."""
    changed = object.__new__(type(A))
    changed.__dict__.update(A.__dict__, data=entries)
    if np.count_nonzero(entries == 0):  # much faster on flags than on floats
        kept = entries != 0
        changed.data, changed.indices = entries[kept], A.indices[kept]
        changed.indptr = np.append(0, kept.cumsum())[A.indptr].astype(A.indptr.dtype)
    return changed


def from_entries(rows: Any, columns: Any, entries: Floats, *, shape: tuple[int, int]) -> Matrix:
    """A CSR array of the entries that are not zero. No two may share a place."""
    kept = np.flatnonzero(entries)
    kept = kept[np.lexsort((columns[kept], rows[kept]))]
    starts = np.searchsorted(rows[kept], np.arange(shape[0] + 1)).astype(np.int32)
    return sp.csr_array((entries[kept], columns[kept].astype(np.int32), starts), shape=shape)


def labels(name: str, value: Iterable[object] | None, size: int) -> tuple[str, ...] | None:
    if value is None:
        return None
    if isinstance(value, str | set | frozenset) or not isinstance(value, Iterable):
        raise ProblemError(f"{name} must be a list of {size} names in order, not {value!r}.")
    names = tuple(map(str, value))
    if len(names) != size:
        raise ProblemError(f"{name} has {len(names)} entries, but {size} are needed.")
    if len(set(names)) != size:
        seen: set[str] = set()
        for word in names:
            if word in seen:
                raise ProblemError(f"{name} holds {word!r} twice.")
            seen.add(word)
    return names


def require_same_order(axis: int, **arguments: Any) -> None:
    """Refuse pandas objects that hold the same labels in different orders."""
    labelled = [
        (name, list(value.axes[axis]))
        for name, value in arguments.items()
        if hasattr(value, "axes")
    ]
    for name, order in labelled[1:]:
        first, expected = labelled[0]
        if order != expected and set(order) == set(expected):
            raise ProblemError(
                f"{name} and {first} have the same labels in different orders. "
                "Entries are matched by position, so reindex one like the other."
            )
