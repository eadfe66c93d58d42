"""Every layer with the rest of the grammar."""

import inspect
import io
import pickle
import re

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from matplotlib.collections import PathCollection
from matplotlib.colors import to_hex
from plotnine import aes, after_stat, ggplot
from plotnine.exceptions import PlotnineError

import plotnine_dist as pdist
from plotnine_dist import layer_data
from tests.layers import POSITIONS, assert_same, estimating, layers, table
from tests.support import artists, draw, messages, pixels, texts

pytestmark = pytest.mark.wide


def faceted(layer):
    return not layer.needs_matrix


def colored(layer):
    """The aesthetic whose colour the layer's stat computes, if any."""
    return next(iter({"color", "fill"} & set(layer.stat.DEFAULT_AES)), None)


def other_scale(layer):
    """A user's scale in black and pure green."""
    discrete = not {"value", "normalized", "support"} & layer.stat.CREATES
    if discrete:
        return getattr(p9, f"scale_{colored(layer)}_manual")(["#00ff00"] * 3)
    return getattr(p9, f"scale_{colored(layer)}_gradient")(
        low="#00ff00", high="#00ff00"
    )


@layers()
def test_same_pixels_twice_and_nothing_of_the_users_changes(layer):
    data = table()
    plot = layer.plot(data)
    before, state = (len(plot.scales), repr(plot.labels)), np.random.get_state()[1]  # noqa: NPY002
    first = pixels(plot)
    np.testing.assert_array_equal(pixels(plot), first)
    plot.save(io.BytesIO(), format="png", verbose=False)
    layer_data(plot)
    assert (len(plot.scales), repr(plot.labels)) == before
    pd.testing.assert_frame_equal(data, table())
    np.testing.assert_array_equal(np.random.get_state()[1], state)  # noqa: NPY002


@estimating(faceted)
def test_a_plot_survives_pickling_and_drawing_in_place(layer):
    plot = layer.plot()
    expected = layer_data(plot)
    assert_same(layer_data(pickle.loads(pickle.dumps(plot))), expected)
    plot.draw()
    assert_same(layer_data(plot), expected)


@estimating(
    lambda layer: (
        layer.compares and "random_state" in layer.options and not layer.is_curve
    )
)
def test_random_state(layer):
    def varies(one, other):
        return not layer_data(one)["x"].equals(layer_data(other)["x"])

    fresh, seeded = (
        layer.plot(random_state=None),
        layer.plot(random_state=np.random.default_rng(1)),
    )
    assert varies(fresh, fresh)
    assert not varies(seeded, seeded)
    assert varies(layer.plot(), layer.plot(random_state=1))


@estimating(faceted)
@pytest.mark.parametrize("scales", ["fixed", "free"])
def test_each_facet_is_estimated_on_its_own(layer, scales):
    data = table()
    both = layer_data(layer.plot(data) + p9.facet_wrap("p", scales=scales))
    assert set(both["PANEL"]) == {1, 2}
    if "peak" in layer.options and scales == "fixed":
        return  # shared bins have a test of their own
    alone = layer.data(data[data["p"] == "two"])
    assert_same(
        both[both["PANEL"] == 2], alone, but=["PANEL", "alpha", "strength", "size"]
    )


@layers(faceted)
@pytest.mark.parametrize("scales", ["fixed", "free"])
def test_grid_with_margins_and_an_empty_panel(layer, scales):
    data = table(960).query("not (p == 'one' and q == 'up')")
    figure = draw(
        layer.plot(data) + p9.facet_grid("p", "q", margins=True, scales=scales)
    )
    assert [bool(artists(ax)) for ax in figure.axes] == [True, False] + [True] * 7


@estimating(lambda layer: layer.value_axis)
@pytest.mark.parametrize(
    ("name", "transform"), [("log10", np.log10), ("reverse", np.negative)]
)
def test_scales_transform_before_the_stat(layer, name, transform):
    data, scale = table(), getattr(p9, f"scale_{layer.value_axis}_{name}")()
    found = layer_data(layer.plot(data) + scale)
    expected = layer.data(data.assign(a=transform(data["a"])))
    if name == "reverse" and layer.stat.CREATES & {"quantile", "normalized"}:
        expected = layer.data(data)  # these depend on the data's order
        expected[expected.columns.intersection(["x", "yintercept"])] *= -1
    # These follow the data's own order and units.
    assert_same(
        found, expected, but=["cdf", "value"] if "cdf" in found else [], tolerance=1e-6
    )


@estimating(lambda layer: layer.value_axis)
def test_limits_drop_rows_with_one_warning_and_hold_all_output(layer):
    data, axis = table(), layer.value_axis
    outside = (~data["a"].between(12, 30)).sum()
    plot = layer.plot(data) + p9.lims(**{axis: (12, 30)})
    with messages() as found:
        draw(plot)
    assert len(found) == 1
    assert f"Removed {outside} rows outside the limits" in found[0]


@estimating(
    lambda layer: (
        not (layer.value_axis or layer.has_groups or layer.needs_variables)
        and faceted(layer)
    )
)
def test_rank_axes_ignore_the_datas_units(layer):
    expected = layer.data()
    assert_same(layer_data(layer.plot() + p9.xlim(0, 1)), expected)
    dated = table().assign(
        a=lambda t: pd.Timestamp("2020") + pd.to_timedelta(t["a"], "D")
    )
    assert_same(layer.data(dated), expected)
    assert not any(
        re.search(r"19\d\d|20\d\d", text) for text in texts(layer.plot(dated))
    )
    if "x" in expected:
        reversed_ = layer_data(layer.plot() + p9.scale_x_reverse())
        np.testing.assert_allclose(reversed_["x"], -expected["x"])
        root = layer_data(layer.plot() + p9.scale_x_sqrt())
        np.testing.assert_allclose(root["x"], np.sqrt(expected["x"]))


def geometry(plot):
    """All points that the first panel's collections and images hold."""
    ax, points = draw(plot).axes[0], []
    for collection in ax.collections:
        offsets = collection.get_offsets()
        if hasattr(collection, "dots"):  # so are stacks of dots
            offsets = np.concatenate([collection.dots.bases, collection.dots.tops])
        if hasattr(collection, "lanes"):  # a swarm is laid out to the panel's shape
            offsets = np.concatenate([collection.lanes.start, collection.lanes.end])
        points += (
            [offsets]
            if len(offsets) > 1 or isinstance(collection, PathCollection)
            else [p.vertices for p in collection.get_paths()]
        )
    points += [np.reshape(image.get_extent(), (2, 2)).T for image in ax.images]
    return np.concatenate(points or [np.empty((0, 2))])


def keeps_its_shape(layer):
    """Whether its marks lie at the same coordinates in a panel of any shape."""
    is_effect = layer.has_groups and layer.compares
    return not (layer.options.keys() & {"shift", "corner"} or is_effect)


@layers(keeps_its_shape)
def test_coord_flip_mirrors_the_drawing(layer):
    upright = geometry(layer.plot())
    if not layer.needs_matrix and not len(upright):
        pytest.fail("nothing was drawn")
    np.testing.assert_allclose(
        geometry(layer.plot() + p9.coord_flip()), upright[:, ::-1]
    )


@estimating(lambda layer: "orientation" in layer.options)
@pytest.mark.parametrize("flip", [None, p9.coord_flip()])
def test_swapped_positions_lie_on_their_side(layer, flip):
    swap = {"x": "y", "y": "x"}
    more = {"fill": layer.splitter} if layer.has_groups else {}
    mapping = {swap.get(k, k): v for k, v in (layer.mapping() | more).items()}
    turned = {"orientation": "y"} if layer.is_fan else {}
    sideways = ggplot(table(), aes(**mapping)) + layer(**turned) + flip
    upright = layer.plot(more=more) + (None if flip else p9.coord_flip())
    np.testing.assert_allclose(geometry(sideways), geometry(upright))
    assert sorted(texts(sideways)) == sorted(texts(upright))


@layers()
@pytest.mark.parametrize(
    "addition",
    [
        p9.coord_cartesian(ylim=(0.2, 20)),
        p9.coord_fixed(),
        p9.coord_trans(),
        p9.theme_void(),
        p9.theme_classic(),
        pdist.theme_sectioned(),
    ],
    ids=lambda addition: type(addition).__name__,
)
def test_coordinates_and_themes_leave_the_estimate_alone(layer, addition):
    plot = layer.plot() + addition
    assert artists(draw(plot).axes[0]) or layer.needs_matrix
    assert_same(layer_data(plot), layer.data())


@estimating(lambda layer: layer.stat.HAS_SLOTS and "overlap" not in layer.options)
@pytest.mark.parametrize(
    "position", ["dodge", "dodge2", p9.position_dodge(0.9, preserve="single")]
)
def test_dodged_groups_keep_to_their_own_slots(layer, position):
    data = layer.data(more={"fill": layer.splitter}, position=position)
    slots = data.groupby("group").agg(left=("xmin", "min"), right=("xmax", "max"))
    edges = slots.sort_values("left").to_numpy().ravel()
    assert len(slots) == 4
    assert (np.diff(edges) > -1e-9).all()
    centers = np.sort(data["x"].unique())
    assert centers == pytest.approx([0.775, 1.225, 1.775, 2.225])
    assert np.abs(edges - np.repeat(centers, 2)).max() < 0.2251


@layers(lambda layer: faceted(layer) and "corner" not in layer.options)
def test_nudging_moves_the_layer(layer):
    free = p9.scale_y_continuous()
    still = layer_data(layer.plot() + free)
    moved = layer_data(layer.plot(position=p9.position_nudge(y=0.5)) + free)
    for name in still.columns.intersection([p for p in POSITIONS if p[0] == "y"]):
        np.testing.assert_allclose(moved[name], still[name] + 0.5)


@layers()
@pytest.mark.parametrize(
    ("format", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_formats_and_rasters(layer, format, start):
    plot, file = layer.plot(raster=format == "svg"), io.BytesIO()
    plot.save(file, format=format, verbose=False)
    assert file.getvalue().startswith(start)
    if format == "svg" and "corner" not in layer.options:
        assert b"<image" in file.getvalue()


@layers()
def test_beside_and_above(layer):
    # In a smaller panel, an effect's labels may otherwise move into columns.
    plot = layer.plot(**{"estimates": False} if "estimates" in layer.options else {})
    alone = [len(artists(ax)) for ax in draw(plot).axes]
    assert [len(artists(ax)) for ax in draw((plot | plot) / plot).axes] == alone * 3


@estimating(lambda layer: layer.value_axis and not layer.is_curve)
def test_stock_layers_alongside(layer):
    plot = layer.plot() + p9.geom_point(size=0.2) + p9.geom_hline(yintercept=20)
    assert_same(layer_data(plot), layer.data())
    assert len(layer_data(plot, 1)) == len(table())
    assert len(draw(plot).axes[0].collections) >= 3


@estimating()
def test_computed_variables_exist_and_work_in_after_stat(layer):
    wanted = {"band": 0.9, "n_resamples": 5, "level": 0.9, "n_permutations": 9}
    wanted |= {} if layer.has_own_intervals else {"measure": "density"}
    wanted["threshold"] = 20
    options = {name: value for name, value in wanted.items() if name in layer.options}
    data = layer.data(**options)
    created = layer.stat.CREATES
    assert set(data) >= created
    for name in created:
        assert f"``{name}``" in layer.make.__doc__
    name = min(
        n
        for n in created - {*POSITIONS}
        if data[n].dtype == float and data[n].notna().all()
    )
    mapped = layer.data(mapping=aes(extra=after_stat(f"2 * {name}")), **options)
    np.testing.assert_allclose(mapped["extra"], 2 * data[name])


@estimating(colored)
@pytest.mark.parametrize("first", [True, False])
def test_the_users_scale_replaces_the_default_without_a_warning(layer, first):
    unpaled = layer(**{"chance": False} if "chance" in layer.options else {})
    base, parts = ggplot(table(), aes(**layer.mapping())), [other_scale(layer), unpaled]
    plot = base + (parts if first else parts[::-1])
    rows = layer_data(plot)
    rows = rows.dropna(subset=rows.columns.intersection(["ratio"]))  # off a map
    assert set(map(to_hex, set(rows[colored(layer)]))) == {"#00ff00"}
    assert artists(draw(plot).axes[0])


@estimating(
    lambda layer: (
        layer.is_a(pdist.grammar.groups.group_stat.GroupStat)
        and "fill" not in layer.stat.IGNORED_AES
    )
)
def test_groups_get_safe_colours_unless_the_user_has_others(layer):
    plot = layer.plot(more={"fill": "p"})
    assert set(layer_data(plot)["fill"]) == {"#0072B2", "#E69F00"}
    assert set(layer_data(plot + p9.scale_fill_manual(["red", "black"]))["fill"]) == {
        "red",
        "black",
    }
    assert {"p", "one", "two"} <= set(texts(plot))


@estimating(colored)
def test_inherited_colour_is_ignored_and_the_layers_own_wins(layer):
    aesthetic = colored(layer)
    inherited = layer.plot(more={aesthetic: "g"})
    assert_same(layer_data(inherited), layer.data())
    assert texts(inherited) == texts(layer.plot())
    own = layer.plot(mapping=aes(**{aesthetic: "p"})) + p9.facet_wrap("p")
    assert set(layer_data(own)[aesthetic]) == {"#0072B2", "#E69F00"}
    assert set(layer.data(**{aesthetic: "pink"})[aesthetic]) == {"pink"}


@estimating(colored)
def test_a_clash_of_colour_scales_shows_the_fix(layer):
    aesthetic = colored(layer)
    points = p9.geom_point(aes("a", "b", **{aesthetic: "g"}))
    with pytest.raises(PlotnineError, match=rf"geom_point\({aesthetic}="):
        layer_data(layer.plot() + points)
    assert_same(layer_data(layer.plot() + layer(), 1), layer.data())


@layers()
def test_titles_speak_of_the_users_columns_and_yield_to_labs(layer):
    shown = " ".join(texts(layer.plot()))
    assert not re.search(
        r"panel_|raw_|variable_|side|strength|component|value|None", shown
    )
    titles = {"x": "XX", "y": "YY"}
    if layer.stat and colored(layer):
        titles[colored(layer)] = "CC"
    assert set(titles.values()) <= set(texts(layer.plot() + p9.labs(**titles)))


@layers(
    lambda layer: (
        layer.make is not layer.stat
        and layer.stat
        and layer.stat.__name__ in pdist.__all__
    )
)
def test_a_stat_and_its_geom_are_interchangeable(layer):
    name = layer.make.__name__.removeprefix("geom_")
    np.testing.assert_array_equal(
        pixels(layer.plot()), pixels(type(layer)(layer.stat).plot(geom=name))
    )


@layers(lambda layer: layer.make is layer.stat and "corner" not in layer.options)
def test_stats_take_other_geoms_and_are_found_by_name(layer):
    expected = layer.data(geom="point", position="identity")
    assert len(
        draw(layer.plot(geom="point")).axes[0].collections[0].get_offsets()
    ) == len(expected)
    options = {
        k: v for k, v in layer().params.items() if k in ("n_probes", "resolution")
    }
    by_name = p9.geom_point(stat=layer.make.__name__.removeprefix("stat_"), **options)
    found = layer_data(ggplot(table(), aes(**layer.mapping())) + by_name)
    assert_same(found, expected[["x", "y", *layer.stat.CREATES & set(expected)]])


@layers(lambda layer: layer.make is layer.stat and "variables" in layer.options)
def test_what_cannot_work_by_name_shows_the_other_spelling(layer):
    name, base = layer.make.__name__, ggplot(table(), aes(**layer.mapping()))
    spelling = re.escape(f'{name}(geom="point"')
    with pytest.raises(PlotnineError, match=spelling):
        layer_data(base + p9.geom_point(stat=name, variables=["w"]))
    with pytest.raises(PlotnineError, match=spelling):
        layer_data(base + p9.geom_point(stat=name) + pdist.facet_pairs(["a", "b"]))


@layers()
def test_every_option_is_in_the_signature_and_the_docstring(layer):
    declared = (layer.stat or layer.make).DEFAULT_PARAMS | layer.make.DEFAULT_PARAMS
    for name in declared.keys() - {"geom", "stat"}:
        assert layer.options[name].default == declared[name]
    doc = inspect.getdoc(layer.make)
    documented = re.findall(
        r"(?m)^(?! )([\w*, ]+?)(?: :.*)?$\n    \S", doc.split("\nNotes\n")[0]
    )
    assert {n.strip("* ") for line in documented for n in line.split(",")} == set(
        layer.options
    )
    for part in (
        "**Aesthetics:**",
        "**Computed variables:**",
        "\nReferences\n",
        "\nExamples\n",
    ):
        assert part in doc
