"""The distinct values of a column. pandas can find them too, but takes longer to load than a catalog to read."""

from __future__ import annotations

from typing import Any

import numpy as np

from .arrays import Bools, Floats, Ints, Texts


def is_missing(column: Texts | Floats) -> Bools:
    """None, NaN or NaT."""
    if column.dtype != object:
        return np.asarray(column != column)
    return factorized(column)[0] < 0


def distinct_values(column: Texts | Floats) -> list[Any]:
    """In the order in which they first appear, without the missing ones."""
    return _present(dict.fromkeys(column.tolist()))


def factorized(column: Texts | Floats) -> tuple[Ints, list[Any]]:
    """Each value's position among the `distinct_values`, or -1 where it is missing; and those values."""
    values = column.tolist()
    position = dict.fromkeys(values, -1)
    distinct = _present(position)
    if len(position) == 1:
        return np.full(len(values), len(distinct) - 1, dtype=np.int64), distinct
    position.update(zip(distinct, range(len(distinct))))
    return np.fromiter(map(position.__getitem__, values), np.int64, len(values)), distinct


def _present(values: dict[Any, Any]) -> list[Any]:
    return [value for value in values if value is not None and value == value]  # NaN differs
