import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bvalue_maps.algorithms import InputError
from bvalue_maps.algorithms.inversion.solving import dense
from bvalue_maps.algorithms.progress import SILENT


def along_a_line(seed, count, length, noise):
    """With gaps, so that the band's width varies down to nothing."""
    places = np.cumsum(np.random.default_rng(seed).exponential(1, count) ** 3)
    return np.exp(-((places[:, None] - places) ** 2) / length**2) + noise * np.eye(count)


@given(st.integers(0, 1000), st.integers(1, 120), st.sampled_from([0.01, 3, 15, 1000]), st.sampled_from([1e-6, 0.1]))
def test_the_inverse_is_numpys_whatever_the_band(seed, count, length, noise):
    matrix = along_a_line(seed, count, length, noise)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(dense, "_STRIP", 7)
        inverse, log_determinant = dense.invert(matrix.copy(), SILENT)
    np.testing.assert_allclose(inverse, np.linalg.inv(matrix), atol=1e-6 / noise)
    assert (inverse == inverse.T).all()
    assert log_determinant == pytest.approx(np.linalg.slogdet(matrix)[1], abs=1e-5)


def test_a_band_that_is_not_positive_definite_is_refused():
    matrix = along_a_line(0, 1200, 3, 0.1)
    matrix[900, 901] = matrix[901, 900] = 5
    with pytest.raises(InputError, match="PRIOR_SD"):
        dense.invert(matrix, SILENT)


@pytest.mark.parametrize(("noise", "precision"), [(0.1, np.float32), (1e-5, np.float64), (1e5, np.float64)])
def test_a_rough_inverse_has_single_precision_only_where_that_keeps_four_digits(noise, precision):
    matrix = along_a_line(1, 300, 15, noise)
    inverse, exact = dense.rough_inverse(matrix.copy(), np.full(300, noise), SILENT), np.linalg.inv(matrix)
    assert inverse.dtype == precision
    np.testing.assert_allclose(inverse, exact, atol=1e-4 * exact.max())
