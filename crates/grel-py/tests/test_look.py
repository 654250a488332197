import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import grel

NAMES = {"name": ["Ann Lee", "Lee, Ann", "Ann Lee", None, "Ann Le", "Bo"], "n": [1, 2, 2, 3, None, 2]}


@pytest.mark.parametrize("make", [pl.DataFrame, pd.DataFrame, pa.table])
def test_clusters_and_facets_of_each_kind_of_frame(make):
    frame = make(NAMES)
    assert grel.cluster(frame, "name") == [[("Ann Lee", 2), ("Lee, Ann", 1)]]
    assert grel.cluster(frame, "name", "levenshtein", radius=1) == [[("Ann Lee", 2), ("Ann Le", 1)]]
    assert grel.facet(frame, "n") == grel.Facet([(2, 3), (1, 1), (3, 1)], blanks=1, errors=0)


def test_a_facet_agrees_with_polars_and_counts_errors_apart():
    frame = pl.DataFrame({"word": [f"w{row * row % 1009}" for row in range(50_000)]})
    assert dict(grel.facet(frame, "word").counts) == dict(frame["word"].value_counts().rows())
    # The one error is on a blank cell, which is no warning.
    found = grel.facet(pl.DataFrame(NAMES), "name", "value.split(' ')")
    assert (found.counts[0], found.errors) == (("Ann", 4), 1)
    with pytest.warns(grel.GrelWarning, match="1 cell failed"):
        assert grel.facet(pl.DataFrame({"n": ["1", "x"]}), "n", "value.toNumber()").errors == 1


def test_a_wrong_method_or_column_is_explained():
    with pytest.raises(ValueError, match="did you mean levenshtein"):
        grel.cluster(pl.DataFrame(NAMES), "name", "levenstein")
    with pytest.raises(grel.CompileError, match="no column named"):
        grel.facet(pl.DataFrame(NAMES), "nmae")
