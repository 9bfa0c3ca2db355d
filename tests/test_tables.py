"""Tables and list columns, from pandas, polars and pyarrow alike."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from numpy.testing import assert_array_equal

from sklearn_loopforest import GeneralizedLandscape, HoleStatistics
from sklearn_loopforest.preprocessing import CloudPreprocessor, clouds_from_frame

from .helpers import clouds, uniform

X = clouds(4)
LONG = pd.concat(
    pd.DataFrame(x, columns=["x", "y"]).assign(id=k) for k, x in enumerate(X)
)
LONG = LONG.sample(frac=1, random_state=0, ignore_index=True)
READERS = {
    "pandas": pd.read_parquet,
    "pandas column": lambda path: pd.read_parquet(path)["sample"],
    "pandas with Arrow": lambda path: pd.read_parquet(path, dtype_backend="pyarrow"),
    "polars": pl.read_parquet,
    "polars lazy": pl.scan_parquet,
    "polars column": lambda path: pl.read_parquet(path)["sample"],
    "polars to NumPy": lambda path: pl.read_parquet(path)["sample"].to_numpy(),
    "pyarrow": pq.read_table,
    "pyarrow column": lambda path: pq.read_table(path)["sample"],
    "pyarrow array": lambda path: pq.read_table(path)["sample"].combine_chunks(),
}


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize("filtration", [None, "cubical"])
@pytest.mark.parametrize("ragged", [False, True])
def test_a_list_column_from_parquet(reader, filtration, ragged, tmp_path):
    samples = [uniform(9 + k * ragged, 7 if filtration else 2, k) for k in range(3)]
    pq.write_table(pa.table({"sample": [s.tolist() for s in samples]}), tmp_path / "x")
    model = HoleStatistics(filtration=filtration).fit(samples)
    column = READERS[reader](tmp_path / "x")
    assert_array_equal(model.transform(column), model.transform(samples))


@pytest.mark.parametrize("make", [pl.Series, pa.array, pd.Series])
def test_a_missing_sample_or_coordinate_is_named(make):
    for bad in None, [[0.0, None], [1.0, 2.0]]:
        with pytest.raises(ValueError, match="sample 1"):
            HoleStatistics().fit(make([X[0].tolist(), bad]))


@pytest.mark.parametrize("convert", [lambda t: t, pl.from_pandas, pa.table])
@pytest.mark.parametrize("by", [lambda t: "id", lambda t: t["id"], lambda t: ["id"]])
def test_a_long_table(convert, by):
    table, model = convert(LONG), GeneralizedLandscape().fit(X)
    grouped = clouds_from_frame(table, by(table), ["x", "y"])
    assert grouped.index.tolist() == [0, 1, 2, 3]
    assert_array_equal(model.transform(grouped), model.transform(X))


def test_opencvs_contours():
    flat = [(100 * x).astype(np.int32) for x in X]
    contours = tuple(x[:, None] for x in flat)
    model = GeneralizedLandscape(scaling=None).fit(flat)
    assert_array_equal(model.transform(contours), model.transform(flat))
    assert_array_equal(CloudPreprocessor().transform(contours)[0, 0], flat[0])
    assert not model.transform([contours[0][:2].tolist()]).any()
