"""Real engines, each given the same rows."""

import os
import sys
import warnings

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

SPARK = pytest.param("spark", marks=pytest.mark.spark)


@pytest.fixture(scope="session")
def spark():
    """Only on request, as it needs Java. Then its absence is a failure."""
    from pyspark.sql import SparkSession

    os.environ |= {"SPARK_LOCAL_IP": "127.0.0.1", "PYSPARK_PYTHON": sys.executable}
    settings = {
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.driver.host": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.shuffle.partitions": "2",
        "spark.sql.session.timeZone": "UTC",
        "spark.sql.timestampType": "TIMESTAMP_NTZ",
    }
    session = SparkSession.builder.master("local[2]").config(map=settings).getOrCreate()
    yield session
    session.stop()


@pytest.fixture(
    params=[
        "pandas",
        "polars",
        "duckdb",
        SPARK,
    ]
)
def read(request):
    """From a Parquet file to the engine's table."""
    if request.param == "spark":
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*pandas", FutureWarning)
            warnings.simplefilter("ignore", ResourceWarning)
            session = request.getfixturevalue("spark")
            yield lambda path: session.read.parquet(str(path))
        return
    readers = {
        "pandas": pd.read_parquet,
        "polars": pl.scan_parquet,
        "duckdb": lambda path: duckdb.connect().read_parquet(str(path)),
    }
    yield readers[request.param]


@pytest.fixture(params=["pandas", "polars", "lazy polars", "duckdb", SPARK])
def given(request, tmp_path):
    """From Arrow columns to the table that a user of each library would have."""
    if request.param == "polars":
        return lambda columns: pl.from_arrow(pa.table(columns))
    if request.param == "lazy polars":
        return lambda columns: pl.from_arrow(pa.table(columns)).lazy()
    if request.param == "duckdb":
        connection = duckdb.connect()
        connection.execute("set timezone = 'UTC'")
        return lambda columns: connection.from_arrow(pa.table(columns))
    if request.param == "pandas":
        return lambda columns: pa.table(columns).to_pandas(types_mapper=_nullable)
    session = request.getfixturevalue("spark")

    def in_spark(columns):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return session.createDataFrame(pa.table(columns))

    return in_spark


def _nullable(kind):
    return pd.Int64Dtype() if kind == pa.int64() else None
