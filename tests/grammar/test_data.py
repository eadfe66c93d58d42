"""Every layer on every kind of table."""

import decimal
import re

import numpy as np
import pandas as pd
import plotnine as p9
import polars as pl
import pytest
from plotnine import aes, ggplot

from plotnine_dist import layer_data
from tests.layers import POSITIONS, assert_same, estimating, layers, table
from tests.support import draw, pixels, texts

pytestmark = pytest.mark.wide

TABLES = {
    "polars": pl.from_pandas,
    "nullable": lambda t: t.convert_dtypes(),
    "arrow": lambda t: t.convert_dtypes(dtype_backend="pyarrow"),
    "objects": lambda t: t.astype(object),
    "decimals": lambda t: t.assign(a=t["a"].map(decimal.Decimal)),
    "unused levels": lambda t: t.assign(
        g=pd.Categorical(t["g"], ["gone", "left", "right"]),
        s=pd.Categorical(t["s"], ["gone", "new", "old"]),
    ),
    "repeated index": lambda t: t.set_axis([7] * len(t)),
    "text index": lambda t: t.set_axis([f"row {-i}" for i in t.index]),
    "index of two levels": lambda t: t.set_index(["g", "s"], drop=False),
    "columns with our names": lambda t: t.assign(
        x=0, y="no", group=1, weight=-1, component=2, variable_0=3
    ),
    "a column named by a number": lambda t: t.assign(n=1).rename(columns={"n": 2019}),
}


@estimating()
@pytest.mark.parametrize("kind", TABLES)
def test_any_table_gives_the_same_result(layer, kind):
    assert_same(layer.data(TABLES[kind](table())), layer.data())


@estimating()
@pytest.mark.parametrize(
    "dtype", ["int64", "uint8", "Int64", "float32", "int32[pyarrow]"]
)
def test_whole_numbers_of_any_type(layer, dtype):
    data = table().round({"a": 0})
    assert_same(layer.data(data.astype({"a": dtype})), layer.data(data))


@estimating(lambda layer: layer.compares)
@pytest.mark.parametrize(
    "levels",
    [
        pd.array([False, True]),
        np.array([False, True]),
        np.array([1999, 2019]),
        pd.to_datetime(["2001", "2002"]),
        pd.Categorical(["z", "a"], ["z", "a"], ordered=True),
    ],
    ids=lambda levels: str(levels.dtype),
)
def test_compare_of_any_type_takes_its_first_level_as_reference(layer, levels):
    data = table()
    plot = layer.plot(data.assign(s=levels[(data["s"] == "old").to_numpy(int)]))
    assert_same(layer_data(plot), layer.data(), but=["side", "origin", "comparison"])
    assert any(str(levels[0]).removesuffix(" 00:00:00") in text for text in texts(plot))


@estimating(lambda layer: layer.has_groups)
def test_groups_may_be_booleans_or_in_their_own_order(layer):
    data = table()
    assert_same(layer.data(data.assign(g=data["g"] == "right")), layer.data())
    backwards = data.assign(g=pd.Categorical(data["g"], ["right", "left"]))
    renamed = data.assign(g=data["g"].map({"right": "1st", "left": "2nd"}))
    assert_same(layer.data(backwards), layer.data(renamed))


TIMES = {
    "dates": lambda days: pd.Timestamp(0) + days,
    "zoned": lambda days: (pd.Timestamp(0, tz="UTC") + days).dt.tz_convert(
        "Asia/Tokyo"
    ),
    "arrow": lambda days: (pd.Timestamp(0) + days).astype("timestamp[us][pyarrow]"),
    "durations": lambda days: days,
}


@estimating()
@pytest.mark.parametrize("kind", TIMES)
def test_dates_and_durations_count_in_days(layer, kind):
    data = table().round({"a": 4, "b": 4})
    columns = ["a", "b"] if layer.needs_matrix else ["a"]
    timed = data.assign(
        **{
            c: TIMES[kind](pd.to_timedelta(data[c], "D").dt.round("us"))
            for c in columns
        }
    )
    found, expected = layer.data(timed), layer.data(data)
    if "radius" in layer.options or layer.needs_matrix:  # the grid may gain a point
        found, expected = (d[["x", "y"]].agg(["min", "max"]) for d in (found, expected))
    assert_same(found, expected, tolerance=1e-4)
    if layer.value_axis:
        ax = draw(layer.plot(timed)).axes[0]
        labels = getattr(ax, f"get_{layer.value_axis}ticklabels")()
        assert any(re.search("[dw]|1970", t.get_text()) for t in labels)


@estimating()
@pytest.mark.parametrize("name", ["mass (g)", "cost $ / $", "Größe αβ", "class"])
def test_odd_column_names_show_as_typed(layer, name):
    plot = layer.plot(table().rename(columns={"a": name}), a=name)
    assert_same(layer_data(plot), layer.data())
    if "corner" not in layer.options or "$" in name:
        assert any(name.replace("$", r"\$") in text for text in texts(plot))


@estimating(lambda layer: "variables" in layer.options or layer.needs_matrix)
def test_variables_may_be_named_by_numbers(layer):
    data = table().rename(columns={"w": 2019})
    if layer.needs_matrix:
        assert_same(layer.data(data, a=2019), layer.data(a="w"))
    else:
        assert_same(
            layer.data(data, variables=["b", 2019]), layer.data(variables=["b", "w"])
        )


@estimating()
@pytest.mark.parametrize(("factor", "offset"), [(1e-9, 0), (1e9, 0), (1, 1e9)])
def test_units_do_not_change_the_picture(layer, factor, offset):
    data = table()
    bare = p9.theme_void() + p9.theme(legend_position="none", figure_size=(3, 3))
    # An effect is printed in the data's units.
    options = {"labels": False} if layer.has_groups and layer.compares else {}
    moved = data.assign(a=data["a"] * factor + offset)
    found = pixels(layer.plot(moved, **options) + bare)
    difference = np.abs(found.astype(int) - pixels(layer.plot(data, **options) + bare))
    assert np.mean(difference.max(axis=2) > 40) < 0.002


@estimating()
def test_weights(layer):
    data, weighted = table(), {"more": {"weight": "w"}}
    plain = layer.data(data)
    assert_same(layer.data(data.assign(w=1e-7), **weighted), plain)
    padded = pd.concat([data.assign(w=3), data.assign(w=0, a=data["a"] * 50)])
    assert_same(layer.data(padded, **weighted), plain)
    with pytest.raises(AssertionError):
        assert_same(layer.data(data, **weighted), plain)


@layers(lambda layer: not layer.needs_matrix)
def test_data_and_mapping_may_be_the_layers_own(layer):
    own = ggplot() + layer(aes(**layer.mapping()), table())
    assert_same(layer_data(own), layer.data())
    assert texts(own) == texts(layer.plot())


@estimating(lambda layer: layer.value_axis)
def test_positions_are_finite(layer):
    data = layer.data()
    assert np.isfinite(data[data.columns.intersection(POSITIONS)].to_numpy(float)).all()
