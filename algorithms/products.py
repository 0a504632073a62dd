"""Large matrix products.

Inside QGIS on Linux, numpy's `@` binds to the plain BLAS of the GSL library that QGIS loads first, which is tens of
times slower than OpenBLAS. scipy calls BLAS by its Fortran names, which GSL does not have.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import DTypeLike
from scipy.linalg.blas import get_blas_funcs

from .arrays import Floats, Ints

_STRIP = 64
_BELOW = np.tri(_STRIP, k=-1, dtype=bool)
_TINY = 1e-12  # keeps denormal numbers, which are slow, out of single-precision products


def large_zeros(rows: int, columns: int, precision: DTypeLike = float) -> Floats:
    """`np.zeros` maps its memory in small pages, which are several times slower to fill."""
    return np.full((rows, columns), 0.0, precision)


def in_single_precision(matrix: Floats) -> Floats:
    return np.add(matrix, _TINY, out=np.empty(matrix.shape, np.float32))


def product(left: Floats, right: Floats) -> Floats:
    """`left @ right` for two matrices, in C order. Contiguous ones are not copied."""
    if left.size == 0 or right.size == 0:
        return np.zeros((len(left), right.shape[1]), np.result_type(left, right))
    # BLAS counts by columns, so it computes the transpose: rightᵀ leftᵀ.
    (first, flip_first), (second, flip_second) = ((m, 1) if m.flags.f_contiguous else (m.T, 0) for m in (right, left))
    gemm = get_blas_funcs("gemm", (left, right))
    result = np.empty((len(left), right.shape[1]), gemm.dtype)  # scipy would fill its own with zeros first
    return gemm(1.0, first, second, 0.0, result.T, flip_first, flip_second, overwrite_c=True).T


def quadratic_forms(symmetric: Floats, columns: Floats, single: bool = False) -> Floats:
    """cᵀ S c for each column c, from one triangle of S, which halves the work; `single` precision halves it again."""
    if columns.size == 0:
        return np.zeros(columns.shape[1])
    columns = columns.astype(np.float32 if single else float, copy=False)
    triangle = in_single_precision(symmetric) if single else symmetric.astype(float)
    triangle.flat[:: len(triangle) + 1] /= 2
    doubled = get_blas_funcs("trmm", (columns,))(2.0, triangle.T, columns.T, side=1).T
    return np.einsum("sp,sp->p", doubled, columns).astype(float)


def submatrix(matrix: Floats, which: Ints) -> Floats:
    """These rows and columns of a matrix in C order. It is several times faster than `np.ix_`."""
    if 3 * len(which) > len(matrix):
        return matrix.take(which, axis=0).take(which, axis=1)
    return matrix.take(which.astype(np.int64)[:, None] * len(matrix) + which)


def mirror_upper(matrix: Floats) -> Floats:
    """Copies the upper triangle onto the lower, in place. In strips, that is several times faster than all at once."""
    for start in range(0, len(matrix), _STRIP):
        strip, below = slice(start, start + _STRIP), slice(start + _STRIP, None)
        corner = matrix[strip, strip]
        np.copyto(corner, corner.T.copy(), where=_BELOW[: len(corner), : len(corner)])
        matrix[below, strip] = matrix[strip, below].T
    return matrix
