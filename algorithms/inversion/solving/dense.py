"""The one dense factorization."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.linalg import blas, get_lapack_funcs, lu_factor, lu_solve

from ...arrays import Floats, Ints
from ...errors import InputError
from ...parallel import slices
from ...products import in_single_precision, mirror_upper, product
from ...progress import Progress
from ..kernel import NEGLIGIBLE, VANISHING

_STRIP, _LEAST_STRIPS = 192, 5
_WIDEST_BAND = 0.38  # as a share of the matrix; beyond it, LAPACK's dense routines are faster
_SINGLE_PRECISION_CONDITION = 1000
_SINGLE_PRECISION_NOISE = 10.0  # beside more, the field's own variance would be lost in rounding


def invert(matrix: Floats, progress: Progress, negligible: float | None = None) -> tuple[Floats, float]:
    """The inverse and log determinant of a positive definite matrix, which is overwritten. Entries far from
    the diagonal may be left out where they are `negligible`; by default, where they vanish beside it."""
    strips = slices(len(matrix), _STRIP)
    if len(strips) >= _LEAST_STRIPS:
        ends = _band_ends(matrix, strips, negligible or VANISHING * np.diagonal(matrix).min())
        if np.mean(ends - [strip.stop for strip in strips]) < _WIDEST_BAND * len(matrix):
            return _invert_band(matrix, strips, ends, progress)
    factor, log_determinant = _factorize(matrix, progress)
    progress.check()
    return _inverse_from(factor), log_determinant


def _factorize(matrix: Floats, progress: Progress) -> tuple[Floats, float]:
    """Cholesky's lower factor, in Fortran order, and the log determinant."""
    progress.check()
    factor, failed = get_lapack_funcs("potrf", (matrix,))(matrix.T, lower=True, overwrite_a=True, clean=False)
    if failed:
        raise InputError("The prior is too wide for the data to be solved. Lower PRIOR_SD, or raise NUGGET.")
    return factor, 2 * float(np.log(np.diagonal(factor)).sum())


def _inverse_from(factor: Floats) -> Floats:
    return mirror_upper(get_lapack_funcs("potri", (factor,))(factor, lower=True, overwrite_c=True)[0].T)


def _band_ends(matrix: Floats, strips: Sequence[slice], least: float) -> Ints:
    """For each strip of rows, the column from which on it and all earlier strips are negligible. Cells are numbered
    from south to north, so a wide map's covariance is a band."""
    above = (matrix[strip, strip.start :] for strip in strips)
    widths = [
        np.flatnonzero(np.maximum(rows.max(axis=0), -rows.min(axis=0)) >= least).max(initial=0) + 1 for rows in above
    ]
    return np.maximum.accumulate([max(strip.start + width, strip.stop) for strip, width in zip(strips, widths)])


def _invert_band(matrix: Floats, strips: Sequence[slice], ends: Ints, progress: Progress) -> tuple[Floats, float]:
    """Cholesky's elimination within the band, and then Takahashi's recurrence from the last strip back."""
    syrk, trsm = blas.get_blas_funcs(("syrk", "trsm"), (matrix,))
    log_determinant, steps = 0.0, []
    for strip, end in zip(strips, ends):
        (factor, part), band = _factorize(matrix[strip, strip].copy(), progress), slice(strip.stop, end)
        log_determinant += part
        pull = matrix[strip, band].T
        if len(pull):
            pull = trsm(1.0, factor, pull, side=1, lower=True, trans_a=True)
            matrix[band, band] -= syrk(1.0, pull, lower=True).T  # only the upper triangle is read
            pull = trsm(-1.0, factor, pull, side=1, lower=True, overwrite_b=True)
        steps.append((strip, band, _inverse_from(factor), pull))
    for strip, band, own, pull in reversed(steps):
        progress.check()
        beside = product(pull.T, matrix[band, strip.stop :])
        matrix[strip, strip.stop :], matrix[strip.stop :, strip] = beside, beside.T
        matrix[strip, strip] = mirror_upper(own + product(beside[:, : len(pull)], pull))
    return matrix, log_determinant


def rough_inverse(covariance: Floats, noise: Floats, progress: Progress) -> Floats:
    """To about four digits, which single precision gives in half the time if the matrix is well conditioned.

    `covariance` has no negative entry and has `noise` on its diagonal, so the rows' sums bound its condition.
    """
    if (covariance.sum(axis=1) / noise).max() < _SINGLE_PRECISION_CONDITION and noise.max() < _SINGLE_PRECISION_NOISE:
        return invert(in_single_precision(covariance), progress)[0]
    return invert(covariance, progress, NEGLIGIBLE * noise.min())[0]


def add_to_diagonal(inverse: Floats, change: Floats) -> float:
    """Corrects an inverse in place, by Woodbury's identity, for a change of a few entries on its matrix's diagonal.
    Returns the change of the log determinant."""
    changed = np.flatnonzero(change)
    if len(changed) == 0:
        return 0.0
    rows = inverse[changed]
    scaled = change[changed, None] * rows
    factor = lu_factor(np.eye(len(changed)) + scaled[:, changed], check_finite=False)
    blas.dgemm(-1.0, rows.T, lu_solve(factor, scaled, check_finite=False), 1.0, inverse.T, overwrite_c=True)
    return float(np.log(np.abs(np.diagonal(factor[0]))).sum())
