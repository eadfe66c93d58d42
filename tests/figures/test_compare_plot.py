"""The overlap of two samples, and ridges for more."""

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from matplotlib.colors import to_hex
from matplotlib.text import Text
from plotnine.exceptions import PlotnineError
from scipy import stats

from plotnine_dist import compare_plot, compare_table, layer_data
from tests.support import PENGUINS, draw, messages, texts

pytestmark = pytest.mark.wide

GREY, BLUE, ORANGE = "#cfcfcf", "#0072b2", "#e69f00"


def samples(*columns):
    return {
        name: pd.DataFrame({"x": x}) for name, x in zip("abcd", columns, strict=False)
    }


def shapes(ax):
    """Each filled polygon's colour and path."""
    for collection in ax.collections:
        faces = collection.get_facecolors()
        if type(collection).__name__ == "PolyCollection":
            for path, face in zip(collection.get_paths(), faces, strict=True):
                if face[3]:
                    yield to_hex(face), path


def areas(plot):
    """What each colour covers in the first panel. Both samples draw the grey."""
    found = {}
    for color, path in shapes(draw(plot).axes[0]):
        x, y = path.vertices.T
        area = abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2
        found[color] = found.get(color, 0) + area / (1 + (color == GREY))
    return found


def coloured_share(plot, color=ORANGE):
    found = areas(plot)
    return found[color] / (found[color] + found[GREY])


def caption(plot):
    return " ".join(plot.labels.caption.split())


def written(ax):
    return [t for t in ax.texts if t.get_visible() and "%" in t.get_text()]


@pytest.mark.parametrize("shift", [0.5, 1, 2])
def test_the_coloured_area_is_the_difference_of_two_normals(rng, shift):
    plot = compare_plot(
        samples(*rng.normal([[0], [shift]], 1, (2, 8000))), n_permutations=19
    )
    expected = 2 * stats.norm.cdf(shift / 2) - 1
    for color in (BLUE, ORANGE):
        assert coloured_share(plot, color) == pytest.approx(expected, abs=0.025)


@pytest.mark.parametrize("values", [list("pqr"), [1, 2, 3]])
def test_bars_are_grey_up_to_the_smaller_share(values):
    plot = compare_plot(
        samples(np.repeat(values, [200, 150, 50]), np.repeat(values, [40, 60, 100]))
    )
    assert coloured_share(plot) == pytest.approx(0.5 - 0.125)


def test_categories_lie_by_their_names_and_say_their_shares():
    plot = compare_plot(
        samples(np.repeat(list("pq"), [300, 100]), np.repeat(list("pq"), [40, 160]))
    )
    rows = layer_data(plot)
    names = rows[rows["part"] == "name"].set_index("y")["label"]
    bars = rows[rows["part"] == "category"]
    found = {(names[bar.y], to_hex(bar.fill)): bar.x for bar in bars.itertuples()}
    assert found == pytest.approx({("p", BLUE): 0.75, ("q", BLUE): 0.25, ("p", ORANGE): 0.2, ("q", ORANGE): 0.8})  # fmt: skip
    assert {"75% → 20%", "25% → 80%"} <= set(texts(plot))


def test_weights_and_counts_give_the_picture_of_the_rows_written_out(rng):
    table = pd.DataFrame({"x": rng.choice(list("pqr"), 300), "s": np.arange(300) % 2})
    table["n"] = 1 + 4 * ((table["x"] == "p") & (table["s"] == 1))
    rows = table.loc[table.index.repeat(table["n"])]
    expected = coloured_share(compare_plot(rows, "s", ["x"]))
    for role in ("weight", "freq"):
        plot = compare_plot(table, "s", ["x"], **{role: "n"})
        assert coloured_share(plot) == pytest.approx(expected)


def test_a_small_bar_is_to_scale_and_a_large_one_says_its_share(rng):
    a, b = rng.normal(5, 1, (2, 4000))
    small = compare_plot(samples(a, np.where(np.arange(4000) < 400, 0, b)))
    assert coloured_share(small) == pytest.approx(0.1, abs=0.025)
    assert "not to its scale" not in caption(small)
    large = compare_plot(samples(np.where(np.arange(4000) < 800, 0, a), np.where(np.arange(4000) < 2800, 0, b)))  # fmt: skip
    assert "20% → 70%" in texts(large) and "not to its scale" in caption(large)


def test_missing_values_are_a_bar_apart(rng):
    a, b = rng.normal(size=(2, 400))
    b[:100] = np.nan
    ax = draw(plot := compare_plot(samples(a, b))).axes[0]
    ticks = dict(
        zip([t.get_text() for t in ax.get_xticklabels()], ax.get_xticks(), strict=True)
    )
    bar = layer_data(plot).query("part == 'missing'")
    assert (bar["x"] == ticks.pop("missing")).all()
    assert max(ticks.values()) <= np.nanmax([a, b]) < (bar["x"] - bar["width"]).min()
    assert [t.get_text() for t in written(ax)] == ["0% → 25%"]


def test_round_numbers_do_not_hide_the_curves(rng):
    x = rng.normal([[300], [340]], 100, (2, 3000)).round()
    x = np.where(rng.random(x.shape) < 0.3, (x / 50).round() * 50, x)
    plot = compare_plot(samples(*x))
    assert set(layer_data(plot)["part"]) == {"density"}
    assert coloured_share(plot) == pytest.approx(2 * stats.norm.cdf(0.2) - 1, abs=0.05)


def test_a_difference_among_pooled_categories_is_not_drawn_as_shared(rng):
    likely = np.tile([[3, 1], [1, 3]], 100) / 400
    tables = samples(*([f"c{i}" for i in rng.choice(200, 20_000, p=p)] for p in likely))
    bars = layer_data(compare_plot(tables, n_permutations=19)).query("part != 'name'")
    coloured = (bars["x"] - bars["shared"]).groupby(bars["fill"]).sum()
    assert coloured.tolist() == pytest.approx([0.5, 0.5], abs=0.05)


def test_the_strip_has_the_difference_and_its_detail():
    with messages():
        plot, table = (
            compare_plot(PENGUINS, "sex", top=3),
            compare_table(PENGUINS, "sex"),
        )
    strips = [f"{r.variable}\ndifference {r.difference:.2f}\n{r.detail}" for r in table.head(3).itertuples()]  # fmt: skip
    assert [text for text in texts(plot) if "\ndifference" in text] == strips
    assert "from female to male" in caption(plot) and "4 more columns" in caption(plot)


def test_a_column_within_chance_is_pale_and_has_no_change_written(rng):
    plot = compare_plot(samples(*rng.choice(list("pqr"), (2, 60))))
    assert not {BLUE, ORANGE} & areas(plot).keys() and len(areas(plot)) == 3
    assert not written(draw(plot).axes[0]) and "Pale: p > 0.05" in caption(plot)


@pytest.fixture(scope="module")
def study():
    rng, arm = np.random.default_rng(1), np.arange(1200) % 2
    pay = rng.gamma(2, 5000, 1200) * (rng.random(1200) > 0.2 + 0.4 * arm)
    return pd.DataFrame(
        {
            "arm": arm,
            "pay": np.where(rng.random(1200) < 0.1, np.nan, pay),
            "years": rng.binomial(9, 0.5 + 0.1 * arm),
            "kind": np.array(list("abcdef"))[rng.binomial(5, 0.3 + 0.3 * arm)],
            "flag": rng.random(1200) < 0.1 + 0.8 * arm,
        }
    )


@pytest.mark.parametrize("style", ["overlap", "split"])
@pytest.mark.parametrize("size", [None, (3.35, 4)])
def test_no_label_covers_ink(study, style, size):
    plot = compare_plot(study, "arm", style=style)
    plot += size and p9.theme(figure_size=size, text=p9.element_text(size=7))
    axes = draw(plot).axes
    assert sum(len(written(ax)) for ax in axes) >= 3
    for ax in axes:
        assert style == "split" or len(written(ax)) <= 3
        for label in written(ax):
            box = Text.get_window_extent(label)
            for _, path in shapes(ax):
                assert not ax.transData.transform_path(path).intersects_bbox(box), label


@pytest.mark.parametrize("style", ["overlap", "split"])
def test_without_labels_the_names_stay(study, style):
    plot = compare_plot(study, "arm", style=style, labels=False)
    assert not any(map(written, draw(plot).axes)) and {"a", "f"} <= set(texts(plot))


def test_panels_are_evenly_spaced_and_scores_have_whole_ticks(study):
    axes = draw(compare_plot(study.assign(b=study["pay"], c=study["kind"]), "arm")).axes
    boxes = np.array([ax.get_position().bounds for ax in axes])
    assert np.ptp(boxes[:, 2:], axis=0) == pytest.approx(0, abs=1e-9)
    assert np.diff(boxes[:3, 0], 2) == pytest.approx(0, abs=1e-9)
    (ax,) = draw(compare_plot(study, "arm", ["years"])).axes
    assert len(ax.get_xticks()) > 2 and not (ax.get_xticks() % 1).any()


def test_a_users_fill_and_theme_take_the_place_of_ours(study):
    plot = compare_plot(study, "arm", ["years"])
    own = (
        plot + p9.scale_fill_manual({"0": "#ff0000", "1": "#00ff00"}) + p9.theme_dark()
    )
    assert areas(own).keys() == {GREY, "#ff0000", "#00ff00"}
    assert to_hex(draw(own).axes[0].get_facecolor()) != "#ffffff"
    assert len(draw(plot + p9.coord_flip()).axes[0].get_yticks()) > 2


def test_another_layer_lands_on_a_panels_own_axis(rng):
    plot = compare_plot(
        samples(*rng.lognormal(5, 2, (2, 500))), transform={"x": "log10"}
    )
    assert layer_data(plot + p9.geom_vline(xintercept=1000), 1)[
        "xintercept"
    ].tolist() == [3]
    assert any("x (log scale)" in text for text in texts(plot))


def test_a_scale_that_would_bend_the_areas_is_refused_aloud(study):
    plot = compare_plot(study, "arm", ["years"])
    with messages() as found:
        assert areas(plot + p9.scale_x_sqrt()) == areas(plot)
    assert len(found) == 1 and "transform=" in found[0]


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_units_do_not_matter(rng, unit):
    x = rng.normal([[0], [1]], 1, (2, 300))
    plot = compare_plot(samples(*x * unit))
    assert coloured_share(plot) == pytest.approx(
        coloured_share(compare_plot(samples(*x))), abs=1e-3
    )
    ticks = [t.get_text() for t in draw(plot).axes[0].get_xticklabels()]
    assert len(set(ticks)) == len(ticks) > 1


def test_a_small_sample_is_its_points(rng):
    a, b = rng.normal(size=200), rng.normal(size=9)
    rows = layer_data(compare_plot(samples(a, b)))
    assert sorted(rows.loc[rows["part"] == "point", "x"]) == pytest.approx(sorted(b))
    assert (rows["shared"] == rows["base"])[rows["part"] == "density"].all()


def test_more_samples_are_ridges_in_level_order(rng):
    order = ["small", "medium", "large", "huge"]
    size = pd.Categorical.from_codes(np.arange(4000) % 4, order)
    table = pd.DataFrame({"size": size, "x": rng.normal(size.codes)})
    plot = compare_plot(table, "size", reference="medium", n_permutations=39)
    ticks = sorted(
        draw(plot).axes[0].get_yticklabels(), key=lambda t: -t.get_position()[1]
    )
    assert [tick.get_text() for tick in ticks] == order
    shared = []
    for _, ridge in layer_data(plot).sort_values(["base", "x"]).groupby("base"):
        own, grey = (np.diff(ridge["x"]) @ (ridge[c] - ridge["base"]).iloc[1:] for c in ("y", "shared"))  # fmt: skip
        shared.append(grey / own)
    one, two = 2 * stats.norm.cdf([-0.5, -1])
    assert shared[::-1] == pytest.approx([one, 0, one, two], abs=0.06)


def test_of_sixty_periods_it_draws_twenty_and_says_so(rng):
    days = pd.Series(pd.date_range("2015", "2019-12-31"))
    table = pd.DataFrame({"day": days, "x": rng.normal(3.0 * (days.dt.strftime("%Y%m") == "201702"))})  # fmt: skip
    plot = compare_plot(table, "day", period="month", n_permutations=39)
    names = [tick.get_text() for tick in draw(plot).axes[0].get_yticklabels()]
    assert len(names) == 20 and {"2015-01", "2017-02", "2019-12"} <= set(names)
    assert "20 of the 60 levels" in caption(plot)


def test_a_bad_style_names_the_choices(study):
    with pytest.raises(PlotnineError, match=r"overlap.*split"):
        compare_plot(study, "arm", style="violin")


def test_a_small_samples_ties_do_not_make_a_comb_of_both(rng):
    a, b = rng.normal(50, 10, 400).round(), np.repeat(np.arange(36, 66, 3), 3)
    assert set(layer_data(compare_plot(samples(a, b)))["part"]) == {"density"}


def test_many_bars_beside_a_curve_keep_its_scale(rng):
    a, b = rng.normal(50, 15, (2, 3000))
    a[:1500], b[:1500] = rng.choice([40, 45, 50, 55], 1500), rng.choice([45, 60], 1500)
    plot = compare_plot(samples(a, b))
    assert "not to its scale" not in caption(plot)
    assert coloured_share(plot) == pytest.approx(0.375, abs=0.04)


def test_a_grey_fill_is_not_the_shared_grey(study):
    found = areas(compare_plot(study, "arm", ["years"]) + p9.scale_fill_grey())
    assert np.diff(sorted(int(color[1:3], 16) for color in found)).min() > 60


def test_a_figure_that_is_too_low_warns_and_weights_are_named(study):
    plot = compare_plot(study.assign(w=2), "arm", weight="w")
    assert "Weighted by w." in caption(plot)
    with messages() as found:
        draw(plot + p9.theme(figure_size=(3.35, 2.5)))
    assert len(found) == 1 and "`top`" in found[0]


def test_beside_a_small_reference_the_missing_share_is_still_shared(rng):
    columns = [np.append(rng.normal(size=3 * n), [np.nan] * n) for n in (5, 50, 50)]
    bars = layer_data(compare_plot(samples(*columns))).query("part == 'missing'")
    assert (bars["shared"] == bars["y"]).sum() == 2
