"""Signatures and docstrings that show every option of a layer."""

from __future__ import annotations

import inspect
import re
from collections.abc import Mapping
from typing import Any

#: What plotnine takes for every layer, beside a stat's or a geom's own options.
LAYER_PARAMS = {"inherit_aes": True, "show_legend": None, "raster": None}

#: The paragraphs that several docstrings have in common, by their placeholder's name.
_SHARED = {
    "mapping": """\
mapping : aes, optional
    The layer's aesthetics, added to the plot's.
data : dataframe, optional
    A pandas or polars table, in place of the plot's.""",
    "orientation": """\
orientation : {"x", "y"}, optional
    The axis that holds the groups. By default it is the discrete one.""",
    "curve_orientation": """\
orientation : {"x", "y"}, optional
    The axis that holds the values, where both are mapped.""",
    "samples": """\
reference, comparison : optional
    The two levels of ``compare``. The reference is by default the first. With both
    given, other levels are left out.""",
    "variables": """\
variables : list, optional
    Columns to estimate in, beside x and y. The panel shows the projection.""",
    "spikes": """\
spikes : "auto" or False
    Give a bar to each value that holds a large share of a group, such as a zero or a
    cap, and the curve to the other rows. A score or a small count is all bars. Where
    a geom or a position cannot draw bars, a warning says so.
smooth : "auto", float or bool
    "auto" draws a valley only if it is deeper than sampling noise would make it. The
    ends taper, unless rows pile up against them. A number smooths with a Gaussian
    whose sd is that share of the radius; it keeps every peak, and cuts the ends
    square. 0 is the paper's estimate.
spread_ties : bool
    Spread tied values over their rounding step, so that the curve of rounded data
    does not zigzag.""",
    "density_variables": """\
- ``density``: the Pareto density. Its area is 1 minus the spikes' shares.
- ``smoothed``: the smoothed density, which is what is drawn.
- ``scaled``: the density, rescaled to a peak of 1.
- ``count``: the density times ``n``.
- ``n``: the group's effective number of rows.""",
    "place_variables": """\
- ``cdf``: the share of the group's rows at or below the value.
- ``coverage``: the narrowest of `intervals` that holds the value, or else 1.""",
    "intervals": """\
intervals : float or list of float
    The share of the rows that each of up to five nested intervals holds. They set the
    computed ``coverage``, so ``fill=after_stat("coverage")`` shades by them.""",
    "summary": """\
interval_type : {"equal_tails", "hdi"}
    Leave out equal shares at the two ends, or take the densest region. That has a piece
    for each peak of the outline that it reaches, and takes in spikes first.
point : {"median", "mean", "mode"}
    What the dot marks. The mode is the outline's peak, or a spike that has more rows
    than lie around that peak. The mean, the mode and the densest region are those on
    the axis's scale, so on a log scale the mean is the geometric one.
estimates : bool
    Print each point and its widest interval, in a column beside the shapes.""",
    "threshold": """\
threshold : value or (low, high), optional
    Draw a line, and print each group's share above it. Or shade a region, and print
    each group's share within it, ends included. It is in the data's units.""",
    "parts": """\
point_size, point_color : optional
    The size of the dot, as in ``geom_point``, and its colour.
interval_size, interval_color : optional
    The size of the widest interval's line, as in ``geom_line``, and the colour of all
    the lines. Narrower intervals are thicker in proportion.""",
    "band": """\
band : float, optional
    The coverage, such as 0.9, of a pointwise bootstrap band.
n_resamples : int
    The number of bootstrap resamples.""",
    "chance": """\
chance : bool
    Scale each colour by its ``evidence``, which runs from 0.08 to 1. Noise is then
    pale, and its panel says "within chance". False draws the paper's picture, at full
    strength.""",
    "level": """\
level : float, optional
    A confidence level, such as 0.95. Only places that are significant are coloured.
    The level holds for all places at once: under the null, 95% of pictures are then
    wholly blank. The plot states the overall p-value.
n_permutations : int
    The number of permutations in the test.""",
    "ticks": """\
ticks : {"auto", "ranks", "values"}
    Label the axes from 0 to 1, or with the data's quantiles. "auto" names ordered
    categories. Panels that share an axis but not its quantiles keep ranks.""",
    "quantile_ticks": """\
ticks : {"auto", "ranks", "values"}
    How the quantile axis is labelled. "ranks" runs from 0 to 1, and "values" shows
    the reference's values at those quantiles. "auto" is "values" for ordered
    categories, and otherwise "ranks". If the curves do not all have the same
    reference, the axis shows ranks.""",
    "projection": """\
projection : "best" or array, optional
    Estimate in `variables` alone, with no x and y, and show one plane of them. "best"
    separates the two colours best; a d by 2 array holds loadings on the standardised
    variables. The best plane exaggerates noise, but `level` stays valid.""",
    "margins": """\
margins : {"auto", "raw", "ranks"}
    Estimate on the values, or on their pooled normal scores; "auto" takes the
    scores of a variable whose sd is far above its robust sd, as outliers or skew make
    it. It also decorrelates the variables if a round kernel would blur a significant
    shift. The picture and the densities are in the data's units either way.""",
    "leave_out": """\
leave_out : bool
    Colour each row by the copula of the other rows. With the row itself counted in,
    as in the paper, noise looks like a rising relation. A row near a corner or an edge
    is white if too few others lie beyond it to give a sign.""",
    "resolution": """\
resolution : int
    The most cells along an axis of the copula.""",
    "random_state": """\
random_state : int, Generator or None
    The seed. With None, each drawing differs.""",
    "labels": """\
labels : bool
    Write the shares, verdicts and contour labels for which there is room.""",
    "geom": "geom : str or geom\n    What draws the result.",
    "layer": """\
position : str or position
    The position adjustment.
na_rm : bool
    Drop rows with missing or infinite values without a warning.
inherit_aes, show_legend
    As for any plotnine layer.
raster : bool, optional
    Whether the layer is an image within an SVG or a PDF. By default a map's cells are,
    and so are more than 2,000 points or parallel lines.
**kwargs
    Constant aesthetics, such as ``alpha=0.5``, and the options of the geom.""",
}
_PAPERS = {
    "mixture": """\
Gous and Buja (2004), Visual comparison of datasets using mixture decompositions,
Journal of Computational and Graphical Statistics 13(1), 1-19.""",
    "copula": """\
Erdely and Rubio-Sánchez (2022), Copula-based statistical dependence
visualizations, arXiv:2204.00265.""",
    "mirrored": """\
Thrun, Gehlert and Ultsch (2020), Analyzing the fine structure of distributions,
PLoS ONE 15(10).""",
    "clouds": """\
Del Giudice (2023), Relative density clouds, PLoS ONE 18(6), e0287784.""",
    "sectioned": """\
Cohen and Cohen (2006), The sectioned density plot, The American Statistician
60(2), 167-174.""",
}
_SHARED |= {f"{k}_paper": f"References\n----------\n{v}" for k, v in _PAPERS.items()}


def fill_in(docstring: str | None) -> str:
    """Return the docstring with each line such as `{mapping}` replaced by its text."""
    lines = inspect.cleandoc(docstring or "").splitlines()
    shared = {f"{{{name}}}": text for name, text in _SHARED.items()}
    return "\n".join(shared.get(line, line) for line in lines)


def with_options_of(docstring: str, stats_docstring: str) -> str:
    """Return a geom's docstring, completed with the sections of its stat's.

    So the options are written down once. The geom's own parameters come before the
    stat's, and its other sections replace those of the same heading.
    """
    if not stats_docstring:  # as under `python -OO`
        return docstring
    own, sections = _sections(docstring), _sections(stats_docstring)
    geom = r"(?m)^geom : .*\n(    .*\n)+"
    stat = "stat : str or stat\n    The stat.\n"
    options = re.sub(geom, stat, sections["Parameters"])
    first = _SHARED["mapping"]
    if more := own.pop("Parameters", ""):
        options = options.replace(first, f"{first}\n{more}")
    sections |= own | {"Parameters": options}
    parts = (f"{name}\n{'-' * len(name)}\n{text}" for name, text in sections.items())
    return "\n\n".join(part.lstrip("\n") for part in parts)


def _sections(docstring: str) -> dict[str, str]:
    """Return the text of each numpydoc section by its heading, "" for the summary."""
    parts = ["", *re.split(r"\n\n(\w+)\n-+\n", docstring.strip())]
    return dict(zip(parts[::2], parts[1::2], strict=True))


def signature(params: Mapping[str, Any]) -> inspect.Signature:
    """Return the signature of a stat or geom, with its own options first."""
    last = [name for name in ("geom", "stat", "position", "na_rm") if name in params]
    names = [name for name in params if name not in last] + last
    options = {name: params[name] for name in names} | LAYER_PARAMS
    P = inspect.Parameter
    first = [P(n, P.POSITIONAL_OR_KEYWORD, default=None) for n in ("mapping", "data")]
    named = [P(name, P.KEYWORD_ONLY, default=value) for name, value in options.items()]
    return inspect.Signature([*first, *named, P("kwargs", P.VAR_KEYWORD)])
