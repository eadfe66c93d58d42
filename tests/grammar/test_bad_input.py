"""Every layer on input that is incomplete or wrong."""

import numpy as np
import pandas as pd
import pytest
from plotnine import aes, facet_grid, facet_wrap, ggplot, lims
from plotnine.exceptions import PlotnineError

from plotnine_dist import facet_pairs, geom_mirrored, layer_data
from tests.layers import assert_same, estimating, layers, table
from tests.support import artists, draw, messages

pytestmark = pytest.mark.wide


def every_row(layer):
    """The diagonal takes each variable's own rows, and says so in its docstring."""
    return not layer.needs_matrix


@estimating(every_row)
@pytest.mark.parametrize("dtype", ["float64", "Float64", "double[pyarrow]"])
def test_missing_rows_are_dropped_with_one_count(layer, dtype):
    data = table()
    bad = data.head(4).assign(a=[np.nan, np.inf, -np.inf, 1], w=[1, 1, 1, np.nan])
    messy, more = pd.concat([bad, data]).astype({"a": dtype}), {"weight": "w"}
    with messages() as found:
        draw(layer.plot(messy, more=more))
    (message,) = found
    assert message.startswith(f"{layer.make.__name__}: Removed 4 rows with missing")
    assert "'a'" in message and "'w'" in message
    assert_same(layer.data(messy, more=more, na_rm=True), layer.data(more=more))


@estimating()
@pytest.mark.parametrize("kind", ["no rows", "no values"])
def test_no_rows_give_an_empty_plot(layer, kind):
    data = table().head(0) if kind == "no rows" else table().assign(a=np.nan, b=np.nan)
    assert not any(artists(ax) for ax in draw(layer.plot(data, na_rm=True)).axes)


@estimating(every_row)
@pytest.mark.parametrize("kind", ["constant", "one row"])
@pytest.mark.parametrize("scales", ["fixed", "free"])
def test_a_degenerate_panel_falls_back_or_is_named(layer, kind, scales):
    odd = table(120).assign(a=20.0) if kind == "constant" else table(1)
    data = pd.concat([table().assign(p="good"), odd.assign(p="odd")])
    with messages() as found:
        good, other = draw(layer.plot(data) + facet_wrap("p", scales=scales)).axes
    assert artists(good)
    falls_back = layer.has_groups and not layer.compares
    if kind == "constant":
        falls_back |= (
            "spikes" in layer.options or layer.has_own_intervals or layer.is_fan
        )
    assert bool(artists(other)) == falls_back
    assert all("p = odd" in message for message in found)
    assert falls_back or len(found) == 1


@estimating(lambda layer: layer.compares)
def test_a_panel_that_lacks_a_sample_is_named(layer):
    data = table().query("not (p == 'two' and s == 'old')")
    with messages() as found:
        assert set(layer_data(layer.plot(data) + facet_wrap("p"))["PANEL"]) == {1}
    assert len(found) == 1 + layer.has_groups
    assert all("panel p = two. It has no rows where s is 'old'" in m for m in found)


@estimating()
@pytest.mark.parametrize("text", ["1,5", "$14,328", "n/a"])
@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_text_among_numbers_is_shown(layer, text, dtype):
    data = table().rename(columns={"a": "mass"}).round(2)
    data["mass"] = data["mass"].astype(str).where(data.index != 100, text).astype(dtype)
    with pytest.raises(PlotnineError, match="'mass'") as error:
        layer.data(data, a="mass")
    assert text in str(error.value)


def test_numbers_as_text_do_not_pass_for_groups():
    data = table().assign(
        year=np.arange(480) % 3, price=lambda t: t["a"].map("${:.2f}".format)
    )
    with pytest.raises(PlotnineError, match="'price' holds text"):
        layer_data(ggplot(data, aes("year", "price")) + geom_mirrored())


@estimating(lambda layer: layer.compares)
def test_compare_must_name_two_samples(layer):
    unmapped = {k: v for k, v in layer.mapping().items() if k != "compare"}
    with pytest.raises(PlotnineError, match=r"aes\(compare="):
        layer_data(ggplot(table(), aes(**unmapped)) + layer())
    with pytest.raises(PlotnineError, match=r"has 1: 'new'"):
        layer.data(table().assign(s="new"))
    with pytest.raises(
        PlotnineError, match=r"0, 1, 2, 3, 4, 5, 6, 7, 8, 9 and 470 more"
    ):
        layer.data(table().assign(s=range(480)))
    three = pd.concat([table(), table(9).assign(s="Old ")])
    with pytest.raises(
        PlotnineError, match=r"'Old ', 'old' differ only in case.*reference="
    ):
        layer.data(three)
    assert_same(layer.data(three, reference="new", comparison="old"), layer.data())
    assert_same(layer.data(comparison="new"), layer.data(reference="old"))
    with pytest.raises(
        PlotnineError, match=r"Did you mean 'old'\? Choose from 'new', 'old'"
    ):
        layer.data(reference="olt")
    with pytest.raises(PlotnineError, match="must differ"):
        layer.data(reference="old", comparison="old")


@estimating()
def test_an_unknown_column_gets_a_suggestion(layer):
    with pytest.raises(
        PlotnineError, match=r"Did you mean 'mass'\? Choose from 'mass', 'b'"
    ):
        layer.data(table().rename(columns={"a": "mass"}), a="mas")


@estimating(lambda layer: layer.mapping())
def test_unmapped_positions_are_asked_for(layer):
    with pytest.raises(PlotnineError, match="needs `x`"):
        layer_data(ggplot(table(), aes(compare="s")) + layer())


@estimating()
def test_a_bad_option_fails_when_the_layer_is_made(layer):
    anything = {"geom", "position", "reference", "comparison"}
    for name in layer.stat.DEFAULT_PARAMS.keys() - anything:
        for value in ("nonsense", float("nan"), {"a": 1}):
            with pytest.raises(PlotnineError, match=f"`{name}` takes"):
                layer(**{name: value})
    with pytest.raises(PlotnineError, match="Did you mean 'na_rm'"):
        layer(na_rn=True)


@estimating()
@pytest.mark.parametrize(
    ("weight", "message"), [(-1.0, "negative"), (0.0, "zero"), ("heavy", "text")]
)
def test_bad_weights(layer, weight, message):
    with pytest.raises(PlotnineError, match=f"'w'.*{message}"):
        layer.data(table().assign(w=weight), more={"weight": "w"})


LIMITS = {
    "variables": (list(range(21)), "20"),
    "n_probes": (1_000_001, "1,000,000"),
    "bins": (10_001, "10,000"),
    "sections": (101, "100"),
    "resolution": (2001, "2,000"),
    "n_resamples": (100_001, "100,000"),
    "n_permutations": (100_001, "100,000"),
}


@layers(lambda layer: LIMITS.keys() & layer.options.keys())
def test_limits_are_named_at_once(layer):
    for name in LIMITS.keys() & layer.options.keys():
        with pytest.raises(PlotnineError, match=f"limit of {LIMITS[name][1]}"):
            layer(**{name: LIMITS[name][0]})


def test_a_matrix_has_a_limit_too():
    with pytest.raises(PlotnineError, match="limit of 20"):
        facet_pairs(list(range(21)))


@estimating(every_row)
def test_margins_do_not_multiply_the_count(layer):
    data = table().assign(a=lambda t: t["a"].where(t.index > 3))
    with messages() as found:
        layer_data(layer.plot(data) + facet_grid("p", margins=True))
    assert "Removed 4 rows" in found[0]


@estimating(lambda layer: layer.value_axis)
def test_limits_that_hold_no_row_give_an_empty_plot(layer):
    plot = layer.plot(na_rm=True) + lims(**{layer.value_axis: (1000, 2000)})
    assert not artists(draw(plot).axes[0])


@estimating(lambda layer: layer.compares)
def test_a_level_of_zero_weight_is_no_third_sample(layer):
    data = pd.concat([table().assign(w=1), table(9).assign(s="other", w=0)])
    assert_same(layer.data(data, more={"weight": "w"}), layer.data())
