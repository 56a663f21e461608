"""Cheap points, and what a folder of them must hold."""

import pandas
import polars
import pyarrow.parquet

from growth import grow, parameter_grid, read_batches, read_runs

POINTS = parameter_grid(theta0_deg=[26, 32], lf=0.5)
FLAGS = ("--theta0", "26,32", "--lf", "0.5")


def expected_rows(runs, seed=0, points=POINTS):
    """The run table, made with no sweep."""
    return [
        {"point": index, **point.as_record(), "seed": seed, "run": run}
        | grow(point, seed=seed, run=run).summary()
        for index, point in enumerate(points)
        for run in range(runs)
    ]


def rows_in(folder):
    """A folder's rows, on which every reader must agree, each grown by exactly one batch."""
    table = read_runs(folder)
    rows = table.to_pylist()
    assert polars.read_parquet(folder).to_dicts() == rows
    assert pyarrow.parquet.read_table(folder).to_pylist() == rows
    pandas.testing.assert_frame_equal(pandas.read_parquet(folder), table.to_pandas())
    assert sum(read_batches(folder)["runs"].to_pylist()) == len(rows)
    return rows
