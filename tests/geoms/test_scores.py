"""Ordered categories and scores as values, their bars, and the labels on those."""

import numpy as np
import pandas as pd
import plotnine as p9
import polars as pl
import pytest
from matplotlib.collections import LineCollection
from matplotlib.path import Path
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError

import plotnine_dist as pdist
from plotnine_dist import geom_halfeye, geom_mirrored, geom_ridges, layer_data
from tests.support import draw, messages, vertices

LEVELS = ["never", "seldom", "sometimes", "often", "always"]
COUNTS = {"a": [3, 6, 0, 15, 6], "b": [40, 30, 0, 20, 10]}
ANSWERS = pd.DataFrame(
    {
        "g": np.repeat(list(COUNTS), [30, 100]),
        "score": np.concatenate([np.repeat(range(5), n) for n in COUNTS.values()]),
    }
)
ANSWERS["answer"] = pd.Categorical.from_codes(ANSWERS["score"], LEVELS, ordered=True)
USED = [level for level in LEVELS if level != "sometimes"]
SHARES = [0.1, 0.2, 0.5, 0.2, 0.4, 0.3, 0.2, 0.1]
LIKERT = ggplot(ANSWERS, aes("g", "answer"))


def ticks(plot, axis="y"):
    labels = getattr(draw(plot).axes[0], f"get_{axis}ticklabels")()
    return [label.get_text() for label in labels]


def bars(plot):
    return layer_data(plot).query("part == 'spike'")


@pytest.mark.parametrize(
    ("geom", "axis"),
    [(geom_mirrored, "y"), (geom_ridges, "x"), (pdist.geom_raincloud, "x"), (geom_halfeye, "y")],
)  # fmt: skip
def test_ordered_categories_are_bars_in_their_order(geom, axis):
    mapping = aes("g", "answer") if axis == "y" else aes("answer", "g")
    plot = ggplot(ANSWERS, mapping) + geom()
    assert ticks(plot, axis) == USED
    np.testing.assert_allclose(bars(plot)[[axis, "share"]].T, [[1, 2, 3, 4] * 2, SHARES])  # fmt: skip


def test_a_fill_by_the_answer_colours_the_bars_and_keeps_their_shares():
    rows = bars(LIKERT + geom_mirrored(aes(fill="answer"), box=True))
    np.testing.assert_allclose(rows["share"], SHARES)
    stock = layer_data(ggplot(ANSWERS, aes("answer", fill="answer")) + p9.geom_bar())
    assert rows["fill"].tolist() == 2 * stock["fill"].tolist()


def test_misread_numbers_do_not_become_the_groups_of_ordered_categories():
    table = ANSWERS.assign(age=ANSWERS.index.astype(str))
    with pytest.raises(PlotnineError, match=r"'age' holds text.*orientation"):
        layer_data(ggplot(table, aes("answer", "age")) + geom_mirrored())


def test_curve_layers_draw_stems_of_a_polars_enum():
    answers = pl.Series(ANSWERS["answer"].tolist(), dtype=pl.Enum(LEVELS))
    table = pl.DataFrame({"g": ANSWERS["g"].tolist(), "answer": answers})
    plot = ggplot(table, aes("answer", color="g")) + pdist.stat_pde_curve()
    assert ticks(plot, "x") == USED
    np.testing.assert_allclose(layer_data(plot)["y"], SHARES)


def test_a_category_that_nobody_chose_has_no_bar_and_no_section():
    kept = p9.scale_y_discrete(drop=False)
    assert set(bars(LIKERT + geom_mirrored() + kept)["y"]) == {1, 2, 4, 5}
    ends = LIKERT + pdist.geom_sectioned(data=ANSWERS.query("score in (0, 4)")) + kept
    runs = layer_data(ends)[["ymin", "ymax"]].drop_duplicates()
    assert sorted(runs.to_numpy().tolist()) == [[0.5, 1.5], [4.5, 5.5]]


def test_a_missing_answer_is_no_category():
    table = ANSWERS.assign(answer=ANSWERS["answer"].where(ANSWERS.index > 1))
    with messages() as found:
        assert ticks(ggplot(table, aes("g", "answer")) + geom_mirrored()) == USED
    assert len(found) == 1 and "Removed 2 rows with missing" in found[0]


def test_a_quantile_keeps_its_category_on_a_reversed_axis():
    plot = LIKERT + geom_mirrored(draw_quantiles=0.2)
    rows = layer_data(plot + p9.scale_y_discrete(limits=USED[::-1]))
    at = rows.query("part == 'quantile'")["y"]
    assert [USED[::-1][round(y) - 1] for y in at] == ["seldom", "never"]


def test_which_position_holds_the_values():
    table = ANSWERS.assign(g=pd.Categorical(ANSWERS["g"], ordered=True))
    both = ggplot(table, aes("g", "answer"))
    with pytest.raises(PlotnineError, match="orientation=\"x\"` for 'g'"):
        layer_data(both + geom_mirrored())
    np.testing.assert_allclose(bars(both + geom_mirrored(orientation="x"))["share"], SHARES)  # fmt: skip
    for values in ("score", "score > 1"):  # these leave the categories as the groups
        rows = layer_data(ggplot(ANSWERS, aes("answer", values)) + geom_mirrored())
        assert rows["group"].nunique() == 4
    with pytest.raises(PlotnineError, match="holds text"):
        layer_data(ggplot(ANSWERS, aes("g", "answer.astype(str)")) + geom_mirrored())


@pytest.mark.parametrize(
    "layer",
    [geom_mirrored(spikes=False), pdist.stat_pde(geom="violin"), pdist.geom_sectioned(method="kde")],
)  # fmt: skip
def test_categories_never_get_a_density(layer):
    with pytest.raises(PlotnineError, match="rdered categor"):
        layer_data(LIKERT + layer)


@pytest.mark.parametrize("geom", [geom_mirrored, pdist.geom_sectioned])
def test_scores_get_whole_ticks_unless_the_user_gave_a_scale(geom):
    plot = ggplot(ANSWERS, aes("g", "score // 2")) + geom()
    assert ticks(plot + p9.coord_flip(), "x") == ["0", "1", "2"]
    assert ticks(plot + p9.scale_y_continuous(breaks=[0.5, 1.5])) == ["0.5", "1.5"]


@pytest.mark.parametrize(
    ("other", "n", "part"),
    [
        ("normal", 19, "point"),
        ("normal", 20, "density"),
        ("score", 20, "spike"),
        ("score", 3, "point"),
    ],
)
def test_the_halves_of_a_split_shape_are_of_one_kind(rng, other, n, part):
    values = rng.normal(size=900 + n) if other == "normal" else rng.integers(5, size=900 + n)  # fmt: skip
    table = pd.DataFrame({"v": values, "s": np.repeat(["a", "b"], [900, n])})
    rows = layer_data(ggplot(table, aes(y="v", fill="s")) + geom_mirrored(style="split"))  # fmt: skip
    assert set(rows["part"]) - {"median"} == {part} and rows["group"].nunique() == 2


def test_a_rare_values_bar_stays_on_its_side():
    table = pd.DataFrame({"v": [1, 2, 1, 3], "s": list("aabb"), "n": [5000, 1] * 2})
    plot = ggplot(table, aes(y="v", fill="s", freq="n")) + geom_mirrored(style="split")
    found = {round(v[:, 1].mean()): v[:, 0] for v in vertices(draw(plot).axes[0])}
    assert found[2].min() < -0.01 and found[2].max() == 0
    assert found[3].max() > 0.01 and found[3].min() == 0


@pytest.mark.parametrize("mapping", [aes("answer", "g"), aes("answer", fill="g")])
def test_the_bars_of_ridges_never_look_stacked(mapping):
    ax = draw(ggplot(ANSWERS, mapping) + geom_ridges()).axes[0]
    boxes = [p.get_extents().padded(-1e-9) for c in ax.collections for p in c.get_paths()]  # fmt: skip
    assert len(boxes) == 8 and all(box.count_overlaps(boxes) == 1 for box in boxes)


@pytest.mark.parametrize("flip", [p9.coord_cartesian(), p9.coord_flip()])
@pytest.mark.parametrize(
    "layers",
    [
        [geom_mirrored(box=True, draw_quantiles=0.5)],
        [geom_ridges(draw_quantiles=0.5)],
        [pdist.geom_quartiles(), geom_halfeye()],
    ],
)
def test_no_label_hides_a_summary(layers, flip):
    ax = draw(LIKERT + layers + flip).axes[0]
    labels = [t.get_window_extent() for t in ax.texts if t.get_visible()]
    lines = [c for c in ax.collections if isinstance(c, LineCollection)]
    marks = [Path(ax.transData.transform(s)) for c in lines for s in c.get_segments()]
    assert marks and len(labels) >= 4
    assert not any(mark.intersects_bbox(box) for mark in marks for box in labels)
