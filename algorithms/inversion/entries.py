"""The kernel's formula between two tables of blobs, with as few passes over the matrix as it allows.

A table has a column per blob, and rows x, y, xx, xy, yy and amplitude; in a volume also depth and its variance.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import DTypeLike

from ..arrays import Floats
from ..products import product

# The least exponents keep denormal numbers, which are slow, out of later products.
_LEAST_EXPONENT = {np.dtype(np.float64): -40.0, np.dtype(np.float32): -27.0}


class Entries:
    """The determinant of the summed ellipses and the exponent's numerator are both short sums of products of one
    factor per side. Two small matrix products thus replace some twenty passes over the matrix.

    Those sums cancel; see `single_rounding`.
    """

    def __init__(self, rows: Floats, columns: Floats, precision: DTypeLike) -> None:
        self._rows, self._columns, self._precision = rows, columns, np.dtype(precision)
        # numpy compares with an array several times faster than with a number.
        self._least = np.full(columns.shape[1], _LEAST_EXPONENT[self._precision], self._precision)
        origin = columns[:2].mean(axis=1, keepdims=True)
        self._row_places, self._column_places = rows[:2] - origin, columns[:2] - origin
        is_uniform = len(columns) == 6 and (columns[2:] == columns[2:, :1]).all()
        self._determinants: tuple[Floats, Floats] | None
        self._forms, self._determinants = (self._uniform_forms(), None) if is_uniform else self._factors()

    def between(self, rows: slice, columns: slice) -> Floats:
        exponent = product(self._forms[0][:, rows].T, self._forms[1][:, columns])
        if self._determinants is None:
            return np.exp(np.maximum(exponent, self._least[columns], out=exponent), out=exponent)
        determinant = product(self._determinants[0][:, rows].T, self._determinants[1][:, columns])
        exponent /= determinant
        if len(self._rows) > 6:
            _fold_in_depth(exponent, determinant, self._rows[6:, rows], self._columns[6:, columns])
        result = np.exp(np.maximum(exponent, self._least[columns], out=exponent), out=exponent)
        result /= np.sqrt(determinant, out=determinant)
        return result

    def _factors(self) -> tuple[tuple[Floats, Floats], tuple[Floats, Floats]]:
        (a, b, c, amplitude), places = self._rows[2:6], self._row_places
        row_terms = [*_coefficients(places, a, b, c), *_monomials(places), a * c - b * b, np.ones(len(a)), a, b, c]
        rows = (np.array(row_terms) / amplitude**2).astype(self._precision, copy=False)
        (a, b, c, amplitude), places = self._columns[2:6], self._column_places
        terms = [*_monomials(places), *_coefficients(places, a, b, c), np.ones(len(a)), a * c - b * b, c, -2 * b, a]
        columns = (np.array(terms) / amplitude**2).astype(self._precision, copy=False)
        return (rows[:12], columns[:12]), (rows[12:], columns[12:])

    def _uniform_forms(self) -> tuple[Floats, Floats]:
        """Where all columns have the same ellipse, the determinant is the row's alone and goes into its factors."""
        a, b, c = self._rows[2:5] + self._columns[2:5, :1]
        determinant = a * c - b * b
        form = np.array(_coefficients(self._row_places, a, b, c)) / determinant
        form[0] += np.log(self._rows[5] * self._columns[5, 0] / np.sqrt(determinant))
        return form.astype(self._precision, copy=False), np.array(_monomials(self._column_places), self._precision)


def single_rounding(width_km: float, shortest_km: float) -> float:
    """About the relative error of entries in single precision, for blobs within so wide a circle."""
    return float(np.finfo(np.float32).eps) / 8 * (width_km / shortest_km) ** 2


def depth_factors(rows: Floats, columns: Floats) -> Floats:
    """The kernel's factor for depth, without its amplitudes."""
    exponent, variance = np.zeros((rows.shape[1], columns.shape[1])), np.ones((rows.shape[1], columns.shape[1]))
    _fold_in_depth(exponent, variance, rows[6:], columns[6:])
    return np.exp(np.maximum(exponent, _LEAST_EXPONENT[exponent.dtype])) / np.sqrt(variance)


def _fold_in_depth(exponent: Floats, determinant: Floats, rows: Floats, columns: Floats) -> None:
    variance, term = rows[1, :, None] + columns[1], rows[0, :, None] * 0.5**0.5 - columns[0] * 0.5**0.5
    term *= term
    term /= variance
    exponent -= term
    determinant *= variance


def _monomials(places: Floats) -> list[Floats]:
    x, y = places
    return [np.ones(len(x)), x, y, x * x, x * y, y * y]


def _coefficients(places: Floats, a: Floats, b: Floats, c: Floats) -> list[Floats]:
    """Of the other side's monomials, in this side's part of the exponent's numerator."""
    x, y = places
    east, north = c * x - b * y, a * y - b * x
    return [-0.5 * (east * x + north * y), east, north, -0.5 * c, b, -0.5 * a]
