import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from bvalue_maps.algorithms.distinct import distinct_values, factorized, is_missing

VALUES = st.one_of(st.sampled_from([None, "", "eq", "ML", "nan", 2.5]), st.builds(float, st.just("nan")))


@given(st.lists(VALUES, max_size=12))
def test_it_agrees_with_pandas(values):
    column = np.array(values, dtype=object)
    (codes, distinct), (their_codes, theirs) = factorized(column), pd.factorize(column)
    assert codes.tolist() == their_codes.tolist()
    assert distinct == distinct_values(column) == theirs.tolist()
    assert is_missing(column).tolist() == pd.isna(column).tolist()


def test_numbers_and_times_can_be_missing():
    assert is_missing(np.array([0.0, np.nan])).tolist() == [False, True]
    assert is_missing(np.array(["NaT", "1970"], dtype="datetime64[ms]")).tolist() == [True, False]
    assert is_missing(np.array([0, 1])).tolist() == [False, False]
