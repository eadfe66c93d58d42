import numpy as np
import pandas as pd
import pytest
from plotnine import aes, geom_hline, ggplot, scale_y_log10
from plotnine.exceptions import PlotnineError
from scipy.stats import norm

from plotnine_dist import (
    geom_mirrored,
    layer_data,
    md_plot,
    reorder_by_shape,
    shape_table,
)
from plotnine_dist.estimators import describe_shape
from tests.support import MEASURES, PENGUINS, draw, messages, paper_data, texts

P = (np.arange(2000) + 0.5) / 2000
Z = norm.ppf(P)
WIDE = pd.DataFrame(
    {
        "two": norm.ppf(2 * P % 1) + 6 * (P > 0.5),
        "Normal": 2 * Z + 9,
        "mild": np.exp(0.3 * Z),
        "left": 4 - np.exp(0.5 * Z),
        "strong": np.exp(Z) + 5,
    }
)
ORDERS = {
    "shape": "strong mild left Normal two",
    "columns": "two Normal mild left strong",
    "alphabetical": "left mild Normal strong two",
    "average": "mild left two strong Normal",
    "spread": "mild left strong Normal two",
}


def names(plot):
    return [
        label.get_text().split("\n")[0]
        for ax in draw(plot).axes
        for label in ax.get_xticklabels()
    ]


@pytest.mark.parametrize("ordering", ORDERS)
def test_orderings_of_wide_and_long_tables(ordering):
    expected = ORDERS[ordering].split()
    plot = md_plot(WIDE, ordering=ordering, shared_axis=True)
    assert names(plot) == expected
    assert (
        layer_data(plot).groupby("x")["y"].max().tolist()
        == WIDE[expected].max().tolist()
    )
    long = ggplot(
        WIDE.melt(), aes(f"reorder_by_shape(variable, value, {ordering!r})", "value")
    )
    assert names(long + geom_mirrored()) == expected


def test_orderings_by_evidence():
    long = WIDE.melt()
    assert (
        reorder_by_shape(long["variable"], long["value"], "bimodality").categories[-1]
        == "two"
    )
    order = reorder_by_shape(long["variable"], long["value"], "statistics").categories
    assert (order[0], order[-1]) == ("Normal", "two")


def test_scalings():
    def drawn(scaling):
        return md_plot(WIDE, ["strong"], scaling=scaling).data["value"]

    x = WIDE["strong"]
    low, median, high = np.quantile(x, [0.01, 0.5, 0.99], method="hazen")
    np.testing.assert_allclose(
        drawn("percent"), 100 * (x - x.min()) / np.ptp(x), atol=1e-9
    )
    np.testing.assert_allclose(drawn("robust"), (x - low) / (high - low))
    np.testing.assert_allclose(
        drawn("complete_robust"), np.clip((x - median) / (high - low), -1, 1)
    )


def test_log_scaling_keeps_the_datas_units_on_the_axis():
    x = np.sign(Z) * (10 ** np.abs(Z) - 1)
    plot = md_plot({"x": x}, scaling="log")
    data, ax = layer_data(plot), draw(plot).axes[0]
    assert data["y"].max() == pytest.approx(Z.max())
    assert data["gaussian"].isna().all()
    ticks = np.array(
        [
            float(t.get_text().replace("\N{MINUS SIGN}", "-"))
            for t in ax.get_yticklabels()
        ]
    )
    np.testing.assert_allclose(
        ax.get_yticks(), np.sign(ticks) * np.log10(1 + np.abs(ticks))
    )
    assert ticks.max() >= 100


def test_columns_of_different_size_get_their_own_axes():
    assert len(draw(md_plot(PENGUINS, MEASURES)).axes) == 4
    assert sorted(names(md_plot(PENGUINS, MEASURES))) == sorted(MEASURES)
    assert len(draw(md_plot(PENGUINS, MEASURES, scaling="robust")).axes) == 1
    assert len(draw(md_plot(WIDE, ["two", "Normal"])).axes) == 1
    assert len(draw(md_plot(WIDE)).axes) == 5  # "mild" would take 2% of one axis


def test_arrays_and_ragged_dicts():
    assert names(md_plot(WIDE.to_numpy(), ordering="columns")) == list("01234")
    data = layer_data(md_plot({"long": Z, "cost $ / $": Z[::4]}, ordering="columns"))
    assert data.groupby("group")["n"].first().tolist() == [2000, 500]


def test_nothing_is_left_out_in_silence():
    data = WIDE.assign(text="1,5", empty=np.nan, day=pd.Timestamp("2020"))
    data.loc[:2, "two"] = np.nan
    with messages() as found:
        sizes = (
            layer_data(md_plot(data, ordering="columns")).groupby("group")["n"].first()
        )
    assert sizes.tolist() == [1997, 2000, 2000, 2000, 2000]
    assert all(part in found[0] for part in ("'text'", "'1,5'", "'empty'", "'day'"))
    assert "Removed 3 missing or infinite values, in 'two'" in found[1]
    with pytest.raises(PlotnineError, match="'text' holds text"):
        md_plot(data, ["two", "text"])
    with pytest.raises(PlotnineError, match="several columns"):
        md_plot(pd.concat([WIDE, WIDE], axis=1))


def test_long_names_do_not_overlap_or_leave_the_figure():
    figure = draw(
        md_plot(WIDE.add_prefix("a rather long name of a column, "), shared_axis=True)
    )
    for label in figure.axes[0].get_xticklabels():
        assert label.get_rotation() > 0
        assert label.get_window_extent().y0 >= 0


def test_the_papers_wide_table():
    stocks = paper_data("stocks_2018q1.csv")
    assert (
        layer_data(md_plot(stocks, scaling="log", na_rm=True))["x"].nunique()
        == stocks.shape[1]
    )


def test_shape_table_has_a_row_for_each_column():
    found = shape_table(WIDE.mask(WIDE > 12))
    assert list(found.index) == list(WIDE)
    assert found.loc["mild"].to_dict() == vars(describe_shape(WIDE["mild"])) | {
        "missing": 0
    }
    assert found.loc["strong", "missing"] == (WIDE["strong"] > 12).mean()
    assert found.loc["strong", "n"] == (WIDE["strong"] <= 12).sum()


def test_huge_values_get_short_tick_labels():
    ax = draw(md_plot({"gdp": 2e13 * P})).axes[0]
    assert [t.get_text() for t in ax.get_yticklabels()] == [
        "0",
        "5e12",
        "1e13",
        "1.5e13",
        "2e13",
    ]


SKEWED = pd.DataFrame(
    {"same": 3.0, "even": P, "long": np.exp(3 * Z), "signed": np.sinh(4 * Z)}
)


def test_each_column_gets_an_axis_on_which_its_body_shows_and_says_which():
    axes = draw(md_plot(SKEWED, ordering="columns")).axes
    assert [ax.get_xticklabels()[0].get_text() for ax in axes] == [
        "same",
        "even",
        "long\n(log scale)",
        "signed\n(signed log scale)",
    ]
    for ax, name in zip(axes[1:], SKEWED.columns[1:], strict=True):
        ticks = [float(label.get_text()) for label in ax.get_yticklabels()]
        outline = ax.collections[0].get_paths()[0].vertices[:, 1]
        assert (
            outline < np.interp(SKEWED[name].median(), ticks, ax.get_yticks())
        ).mean() == pytest.approx(0.5, abs=0.1)
        assert len(ticks) >= 3
    assert names(md_plot(SKEWED))[-1] == "same"


def test_other_layers_follow_a_columns_axis_and_the_users_scale_overrules_it():
    plot = md_plot(SKEWED, ["even", "long"], ordering="columns")
    assert layer_data(plot + geom_hline(yintercept=100), 1)["yintercept"].tolist() == [
        100,
        2,
    ]
    logged = layer_data(plot + scale_y_log10())
    np.testing.assert_allclose(
        logged.groupby("group")["y"].max(), np.log10(SKEWED[["even", "long"]].max())
    )


@pytest.mark.parametrize("shared", [True, False])
def test_a_column_shows_its_share_of_missing_values(shared):
    plot = md_plot(
        WIDE.assign(two=WIDE["two"].where(P > 0.12)), shared_axis=shared, na_rm=True
    )
    assert [text for text in texts(plot) if "missing" in text] == ["two\n12% missing"]


def test_one_odd_column_does_not_cost_the_figure():
    assert (
        len(
            draw(md_plot({"term": np.repeat([36, 60], 100)}, scaling="log"))
            .axes[0]
            .get_yticks()
        )
        >= 2
    )
    plot = md_plot(WIDE.assign(two=np.r_[Z[1:], 1e6]), scaling="robust")
    assert np.ptp(draw(plot).axes[0].get_ylim()) < 3
    assert "two\n1 off the axis" in texts(plot)


def test_a_log_axis_drops_only_what_it_cannot_show():
    plot = md_plot(pd.DataFrame({"b": np.arange(201.0)}), transform={"b": "log10"})
    with messages() as found:
        assert layer_data(plot)["n"].max() == 200
    assert "Removed 1 row " in found[0]
