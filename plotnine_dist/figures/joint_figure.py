"""Code shared by the figures that estimate in several variables at once."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import pandas as pd
from plotnine import aes, ggplot, labs, scale_x_continuous, scale_y_continuous, stage
from plotnine.exceptions import PlotnineWarning

from ..estimators.chance.permutation import Shuffles
from ..estimators.support.rules import Choice
from ..facets.facet_pairs import facet_pairs
from ..grammar.bases.dist_stat import DistStat
from ..grammar.drawing.fitting import GeneratedText
from ..grammar.drawing.names import ColumnNames, Names
from ..grammar.joint.models import transformed_null
from ..grammar.scaling.limits import on_scale
from ..scales.axes import log_axis
from ..summaries.compare_pairs import pair_differences
from ..summaries.compare_table import ALPHA, differences
from ..tables.columns import column_of, level_numbers, levels_of, numbers_of
from ..tables.frames import unused_name
from ..tables.kinds import Kind
from ..tables.levels import choose_levels
from ..tables.messages import PlotnineError
from ..tables.opening import TableOfSamples
from ..tables.samples import Samples, read_samples
from ..tables.table import Counted, Table
from ..tables.variables import other_columns, require_numbers
from .plot_classes import COMPARE_PLOT_HINT, Figure

#: A column with over this fraction missing in either sample is chosen last, as every
#: row that lacks it would be dropped from the joint estimate.
_MAX_MISSING = 0.2
#: To stay quick, the choice of columns tests the pairs of only the 30 that differ most
#: alone. It uses 2,000 rows of each sample, and 99 permutations.
_MOST_PAIRED, _PAIR_ROWS, _PAIR_PERMUTATIONS = 30, 2000, 99


@dataclass(frozen=True)
class JointData:
    """A figure's rows, and the matrix of its variables."""

    rows: Counted
    matrix: facet_pairs
    names: ColumnNames
    compare: Hashable | None = None
    #: The reference's and the comparison's level. Empty without samples or rows.
    levels: Sequence[Any] = ()
    #: The choice of variables, if the figure made it and not the user.
    choice: Choice | None = None

    @classmethod
    def of(
        cls, table: Table, matrix: facet_pairs, names: Names, *, ordinal: bool = False
    ) -> Self:
        """Read the matrix's variables from a table that has one sample."""
        for name in matrix.variables:
            require_numbers(table, name, ordinal=ordinal)
        shown = ColumnNames.checked(table.who, names, table.names)
        return cls(table.rows(matrix.variables), matrix, shown)

    @classmethod
    def of_samples(
        cls,
        opened: TableOfSamples,
        matrix: facet_pairs,
        names: Names,
        options: Mapping[str, Any],
        choice: Choice | None = None,
    ) -> Self:
        """Read the matrix's variables from a table of two samples.

        `options` are the layer's, and may name the `comparison` and the `reference`.
        """
        table, compare = opened.table, opened.compare
        for name in matrix.variables:
            try:
                require_numbers(table, name)
            except PlotnineError as error:
                raise PlotnineError(f"{error} {COMPARE_PLOT_HINT}") from None
        shown = ColumnNames.checked(table.who, names, table.names)
        rows = table.rows(matrix.variables, [compare])
        levels: Any = levels_of(column_of(rows.counting().frame, compare))
        if levels:
            named = options.get("comparison"), options.get("reference")
            levels = choose_levels(table.who, compare, levels, *named)
        return cls(rows, matrix, shown, compare, list(levels[::-1]), choice)

    def plot(self, frame: pd.DataFrame | None = None, **positions: Hashable) -> Figure:
        """Return a plot with no layers, which maps columns without evaluating names.

        It maps `positions`, `compare`, and the columns of weights, counts and clusters.
        `frame` replaces the figure's own rows.
        """
        rows, mapping = self.rows, aes()
        frame = (rows.frame if frame is None else frame).copy(deep=False)
        roles = {"compare": self.compare, **rows.roles}
        for aesthetic, name in (positions | roles).items():
            if name is not None:
                # Plotnine would take 2019 for a constant, and "stat(a)" for code.
                frame[str(name)] = column_of(frame, name)
                is_code = isinstance(aes(str(name))["x"], stage)
                mapping[aesthetic] = stage(start=str(name)) if is_code else str(name)
        plot = Figure.of(rows.who, frame, mapping)
        self.names.give_to(plot)
        plot.choose(rows.reduction, self.choice)
        if self.choice:
            why = self.choice.why.capitalize()
            plot += labs(caption=GeneratedText(f"{why}; compare_plot shows others."))
        return plot

    def oblique_plot(self, layer: DistStat) -> ggplot:
        """Return a plot of `layer` on one plane through the transformed variables."""
        names, frame = list(self.matrix.variables), self.rows.frame.copy(deep=False)
        shown = ColumnNames()
        for name, transform in self.matrix.transforms.items():
            is_log = isinstance(transform, log_axis)
            kind = "log10" if is_log else type(transform).__name__
            function = kind.removesuffix("_trans")
            new = unused_name(f"{function}({name})", frame)
            frame[new] = on_scale(transform, numbers_of(frame, name))
            names[names.index(name)] = new
            shown[new] = f"{function}({self.names.name(name)})"
        options = {"variables": names}
        if null := layer.params.get("null"):
            options["null"] = transformed_null(null, self.transforms)
        plot = self.plot(frame)
        shown.give_to(plot)
        return plot + layer.with_options(options)

    @property
    def transforms(self) -> list[tuple[Hashable, Any]]:
        """Each variable's name, with its transform or None."""
        matrix = self.matrix
        return [(name, matrix.transforms.get(name)) for name in matrix.variables]

    @property
    def scales(self) -> list[Any]:
        """The x and y scales that apply the transforms, in a plot of two variables."""
        kinds = (scale_x_continuous, scale_y_continuous)
        transforms = self.matrix.transforms
        named = zip(kinds, self.matrix.variables, strict=True)
        return [kind(trans=transforms[n]) for kind, n in named if n in transforms]

    @property
    def labels(self) -> pd.Series:
        """Each row's sample as a category, missing for rows of neither."""
        column = column_of(self.rows.frame, self.compare)
        codes = level_numbers(column, list(self.levels))
        return pd.Series(pd.Categorical.from_codes(codes, self.levels))


def chosen_variables(
    opened: TableOfSamples, given: Any, count: int, options: Mapping[str, Any]
) -> tuple[Any, Choice | None]:
    """Return the variables to draw, and the `Choice` if the user gave none.

    By default they are the `count` numeric columns that differ most between the
    samples, alone or in their relation to another.
    """
    if given is not None:
        return given, None
    table, found = opened.table, []
    names = other_columns(table, opened.compare)
    numeric = [name for name in names if table.type_of(name).kind is Kind.NUMBER]
    if len(numeric) >= 2:
        levels = options.get("comparison"), options.get("reference")
        with warnings.catch_warnings():  # the layer will warn of missing rows
            warnings.simplefilter("ignore", PlotnineWarning)
            samples = read_samples(opened, None, *levels, among=numeric)
            ranking = differences(samples, Shuffles(199, 0)).drop_duplicates("variable")
            missing = ranking[["missing_reference", "missing_comparison"]].max(axis=1)
            is_gapped = missing > _MAX_MISSING
            ranking = ranking.loc[is_gapped.sort_values(kind="stable").index]
            found = ranking["variable"].tolist()
            candidates = found[: min((~is_gapped).sum(), _MOST_PAIRED)]
            pairs = _significant_pairs(opened, samples, candidates)
        none_significant = ranking["cause"].isna().all() and pairs.empty
        found = _with_pairs(ranking.head(len(candidates)), pairs, found, count)
    if len(found) < 2:
        raise PlotnineError(
            f"{table.who} needs two numeric columns. {COMPARE_PLOT_HINT}"
        )
    why = f"the {len(found[:count])} of {len(found)} numeric columns that differ most"
    if none_significant:
        why += ", none beyond chance"
    return found[:count], Choice("variables", found[:count], why)


def _significant_pairs(
    opened: TableOfSamples, samples: Samples, names: list[Hashable]
) -> pd.DataFrame:
    """Return the rows of `compare_pairs` for those pairs of `names` that differ."""
    if len(names) < 2:
        return pd.DataFrame()
    shuffles = Shuffles(_PAIR_PERMUTATIONS, 0)
    pairs = pair_differences(opened, samples, names, shuffles, _PAIR_ROWS)
    return pairs[pairs["p_adjusted"] <= ALPHA]


def _with_pairs(
    singles: pd.DataFrame, pairs: pd.DataFrame, ranked: list[Hashable], count: int
) -> list[Hashable]:
    """Return the `ranked` columns, in an order that allows for the `pairs` that differ.

    Significant columns and pairs are taken in the order of their `difference`. A pair
    is taken only if both its columns fit among the first `count`.
    """
    if pairs.empty:
        return ranked
    singles = singles[singles["cause"].notna()]
    findings = [(row.difference, [row.variable]) for row in singles.itertuples()]
    findings += [(row.difference, [row.x, row.y]) for row in pairs.itertuples()]
    chosen: list[Hashable] = []
    for _, names in sorted(findings, key=lambda finding: -finding[0]):
        if len(both := list(dict.fromkeys(chosen + names))) <= count:
            chosen = both
    return list(dict.fromkeys(chosen + ranked))
