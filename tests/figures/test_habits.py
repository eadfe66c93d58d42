"""Each habit of a ggplot user, on every public layer and figure.

The result changes in the way that was asked for, or is refused with the way that works.
"""

import inspect
import io
import pickle
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError

import plotnine_dist as pdist
from plotnine_dist import layer_data
from tests.layers import DISTINCT, table
from tests.support import artists, draw, pixels, texts

pytestmark = pytest.mark.wide

#: The samples `s` differ clearly in `a`, and `b` depends on it.
ROWS = table(240).assign(a=lambda t: t["a"] + 9 * (t["s"] == "new"))
TWO, THREE, FEW = ["a", "b"], ["a", "b", "w"], {"n_probes": 300}
PALETTE = {"new": "#00FF00", "old": "#FF00FF"}
#: As matplotlib has it once the dollars are escaped, which it then shows as typed.
TYPED, ESCAPED = r"Cost\$_$", r"Cost\\$_\$"


@dataclass(frozen=True)
class Subject:
    """A layer on a plot, or a one-call figure."""

    name: str
    make: Callable
    layer: object = None
    compares: bool = False
    #: Words of the error that a stock facet gives, if it is refused.
    no_facet: str = ""


def figure(name, *arguments, case="", compares=True, no_facet="", **options):
    def make(rows=ROWS, **more):
        made = getattr(pdist, name)(rows, *arguments, **options | more)
        return made["overall"] if isinstance(made, dict) else made

    return Subject(f"{name}{case}", make, None, compares, no_facet)


def overview(rows=ROWS, **options):
    results = {"new": rows, "old": rows.head(120)}
    tables = {key: pdist.compare_table(r, "s", THREE) for key, r in results.items()}
    return pdist.compare_overview(tables, **options)


def ranks_view(rows=ROWS, **options):
    return pdist.copula_plot(rows, TWO, resolution=12, **options)[0][1]


JOIN, MATRIX = "join them with", "draw a matrix for each"
FIGURES = [
    figure("compare_plot", "s", THREE, no_facet=JOIN),
    figure("compare_plot", "s", THREE, case=" split", style="split", no_facet=JOIN),
    Subject("compare_overview", overview, None, True, JOIN),
    figure("md_plot", TWO, compares=False, no_facet=JOIN),
    figure("md_plot", TWO, case=" panels", shared_axis=False, compares=False, no_facet=JOIN),
    figure("copula_plot", THREE, resolution=12, compares=False, no_facet=MATRIX),
    Subject("copula_plot view", ranks_view),
    figure("reldens_plot", TWO, "s", no_facet=MATRIX, **FEW),
    figure("reldens_plot", TWO, "s", case=" map", geom="ratio_map", no_facet=MATRIX, **FEW),
    figure("reldens_sequence", TWO, "s", "LS", no_facet=MATRIX, **FEW),
    figure("reldens_diagnostic", TWO, "s", compares=False, no_facet=JOIN, **FEW),
    figure("mixdecomp_plot", TWO, "s"),
    figure("mixdecomp_plot", THREE, "s", case=" matrix", no_facet=MATRIX),
]  # fmt: skip
LAYERS = [
    Subject(
        layer.make.__name__,
        lambda rows=ROWS, layer=layer, **options: layer.plot(rows, **options),
        layer,
        layer.compares,
        MATRIX if layer.needs_matrix else "",
    )
    for layer in DISTINCT
]


def each(subjects):
    return pytest.mark.parametrize("subject", subjects, ids=lambda s: s.name)


everything = each([*LAYERS, *FIGURES])


def has_hue(plot, color):
    """Whether the panels have pixels in a tint of pure green or of pure magenta."""
    image = pixels(plot + p9.theme(legend_position="none")).astype(int)
    red, green, blue = (image[..., i] for i in range(3))
    excess = green - (red + blue) / 2
    is_tint = (abs(red - blue) < 8) & (excess * (1 if color == "green" else -1) > 25)
    return is_tint.sum() > 30  # more than the blended edges of other colours


def test_every_public_figure_is_tried():
    public = (getattr(pdist, name) for name in pdist.__all__)
    functions = filter(inspect.isfunction, public)
    figures = {f.__name__ for f in functions if ".figures." in f.__module__}
    # A tour is a film of a finished plot.
    assert figures - {"tour"} == {subject.name.split()[0] for subject in FIGURES}


@each(FIGURES)
def test_rename_a_column(subject):
    column = "s" if subject.name == "reldens_diagnostic" else "a"
    rows = ROWS.replace({"s": {"new": "yes", "old": "no"}}) if column == "s" else ROWS
    shown = texts(subject.make(rows, names={column: TYPED}))
    assert any(ESCAPED in text for text in shown)
    assert not any(text.split()[:1] == [column] for text in shown)
    with pytest.raises(PlotnineError, match=r"in `names`.*Did you mean .a."):
        subject.make(names={"A": "Area"})


@each([s for s in FIGURES if s.compares and s.name != "compare_overview"])
def test_rename_the_column_of_the_samples(subject):
    assert any("Arm" in text for text in texts(subject.make(names={"s": "Arm"})))


@everything
def test_retitle(subject):
    titles = {"x": "Across", "y": "Up", "title": "On top", "caption": "Below"}
    shown = texts(subject.make() + p9.labs(**titles))
    assert set(titles.values()) <= {text.split("\n")[0] for text in shown}


@everything
def test_recolor(subject):
    stat = subject.layer.stat if subject.layer else None
    # These draw one result of the two samples, and not each in its own colour.
    is_contrast = subject.name in ("stat_reldist", "stat_shift", "geom_effect")
    if subject.compares and not is_contrast:
        by_fill = subject.name.startswith("compare_plot")
        scale = p9.scale_fill_manual if by_fill else p9.scale_color_manual
        plot = subject.make() + scale(PALETTE)
        assert has_hue(plot, "magenta")
    elif "copula_plot" in subject.name or {"color", "fill"} & {
        *getattr(stat, "DEFAULT_AES", ())
    }:
        is_map = subject.name in ("geom_copula_heat", "copula_plot")
        scale = pdist.scale_fill_copula if is_map else pdist.scale_color_copula
        plot = subject.make() + scale(high="#00FF00")
    elif subject.name == "reldens_diagnostic":
        plot = subject.make() + p9.scale_color_manual(["#00FF00", "grey"])
    else:
        plot = subject.make(color="#00FF00")
    assert has_hue(plot, "green") and not has_hue(subject.make(), "green")


@each([s for s in LAYERS if not s.no_facet])
def test_reorder_the_panels(subject):
    def panels(order):
        rows = ROWS.assign(p=pd.Categorical(ROWS["p"], order))
        data = layer_data(subject.make(rows) + p9.facet_wrap("p"))
        place = data.columns.intersection(["y", "ymin", "yintercept", "rho"])[0]
        return data.groupby("PANEL", observed=True)[place].median().tolist()

    assert panels(["one", "two"]) == pytest.approx(panels(["two", "one"])[::-1])


@each([s for s in LAYERS if s.layer.stat and s.layer.stat.HAS_SLOTS])
def test_reorder_the_groups(subject):
    rows = ROWS.assign(a=ROWS["a"] + 100 * (ROWS["g"] == "left"))
    plot = subject.make(rows) + p9.scale_x_discrete(limits=["right", "left"])
    data = layer_data(plot)
    assert (
        data.groupby("x")[data.filter(["y", "ymin"]).columns[0]].median().idxmax() == 2
    )


@each([s for s in FIGURES if s.name != "reldens_diagnostic"])  # it shows no column
def test_reorder_the_columns(subject):
    name = subject.name.split()[0]
    if name == "compare_overview":
        plot = subject.make() + p9.scale_y_discrete(limits=["b", "a"])
    elif name in ("compare_plot", "md_plot"):
        more = ["s"] if name == "compare_plot" else []
        style = {"style": "split"} if "split" in subject.name else {}
        plot = getattr(pdist, name)(
            ROWS, *more, variables=["b", "a"], ordering="columns", **style
        )
    else:
        more = {} if name == "copula_plot" else {"compare": "s"}
        plot = getattr(pdist, name)(ROWS, ["b", "a", "w"], **more)
        plot = plot["overall"] if isinstance(plot, dict) else plot
    first_lines = [text.split("\n")[0] for text in texts(plot)]
    assert first_lines.index("b") < first_lines.index("a")


@everything
def test_zoom(subject):
    plot = subject.make()
    low, high = draw(plot).axes[0].get_ylim()
    middle = tuple(np.interp([0.3, 0.6], [0, 1], [low, high]))
    if subject.name == "compare_overview":  # its y axis is discrete
        zoom, limits, middle = {"xlim": (0.1, 0.2)}, "get_xlim", (0.1, 0.2)
    else:
        zoom, limits = {"ylim": middle}, "get_ylim"
    zoom = p9.coord_cartesian(**zoom, expand=False)
    assert getattr(draw(plot + zoom).axes[0], limits)() == pytest.approx(middle)
    columns = ["x", "y", "xmin", "ymin", "yintercept"]
    before, after = (layer_data(p).filter(columns) for p in (plot, plot + zoom))
    pd.testing.assert_frame_equal(before, after)


@everything
def test_annotate_from_a_table_of_ones_own(subject):
    plot = subject.make()
    ax = draw(plot).axes[0]
    x, y = np.mean(ax.get_xlim()), np.mean(ax.get_ylim())
    x = 10**x if subject.name == "reldens_diagnostic" else x
    notes = pd.DataFrame({"across": [x], "up": [y], "note": ["Look here"]})
    if "compare_plot" in subject.name or subject.name == "md_plot panels":
        notes["variable"] = "a"
    # A stock plot's layers inherit its mapping. A figure's own mapping is no obstacle.
    own = {"inherit_aes": False} if subject.layer else {}
    note = p9.geom_text(aes("across", "up", label="note"), notes, **own)
    count = texts(plot + note).count("Look here")
    assert count == 1 if "variable" in notes else count >= 1


@everything
def test_add_a_stock_layer(subject):
    plot = subject.make()
    axes = draw(plot).axes
    line = p9.geom_hline(
        yintercept=np.mean(axes[0].get_ylim()), color="#00FF00", size=2
    )
    assert has_hue(plot + line, "green")
    assert sum(map(len, map(artists, draw(plot + line).axes))) > sum(
        map(len, map(artists, axes))
    )


@everything
def test_facet(subject):
    if subject.no_facet:
        with pytest.raises(PlotnineError, match=subject.no_facet):
            draw(subject.make() + p9.facet_wrap("p"))
        return
    axes = draw(subject.make() + p9.facet_wrap("p")).axes
    assert len(axes) == 2 and all(map(artists, axes))


@everything
def test_compose(subject):
    stock = ggplot(ROWS, aes("a", "b")) + p9.geom_point()
    alone = len(draw(subject.make()).axes)
    assert len(((stock | stock) / subject.make()).draw().axes) == alone + 2


# Plotnine's own manual scales can never be pickled, and this figure has one.
@each([s for s in [*LAYERS, *FIGURES] if s.name != "reldens_diagnostic"])
def test_a_plot_can_be_pickled_after_it_is_saved(subject):
    plot = subject.make()
    plot.save(io.BytesIO(), format="png", verbose=False)
    assert texts(pickle.loads(pickle.dumps(plot))) == texts(subject.make())
