"""The base of stats that compare the two levels of `compare`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
from plotnine import after_stat

from ...estimators.samples.sample import Sample
from ...estimators.support.errors import DegenerateError, InputError
from ...tables.columns import is_missing, is_ordered, levels_of, plain, time_kind
from ...tables.levels import choose_levels, reference_choice
from ...tables.messages import PlotnineError
from ..bases.options import SAMPLES
from ..drawing.text import escape_math, sample_name, samples_difference, samples_ratio
from ..hosting.build import JointBuild
from ..panels.filled_facets import CompareFacet, FilledFacet, PairsFacet, panel_name
from .design import check_design
from .joint_stat import JointStat, Rows, rows_by_panel

#: The names of the two samples under `facet_compare`.
_THIS, _OTHERS = "this level", "all others"
_IN_WORDS: dict[Any, str] = {_THIS: "in this panel", _OTHERS: "in all others"}


class TwoSampleStat(JointStat):
    """A stat that compares two levels of `compare` in each panel."""

    DEFAULT_PARAMS: dict[str, Any] = SAMPLES
    FILLS_FACETS: tuple[type[FilledFacet], ...] = (PairsFacet, CompareFacet)

    def read(self, build: JointBuild) -> JointBuild:
        build = self.with_samples(super().read(build))
        if self.params.get("level"):
            check_design(build, has_samples=not self.params.get("null"))
        return build

    def with_samples(self, build: JointBuild, *, several: bool = False) -> JointBuild:
        """Choose the levels to compare, and drop the rows of any other."""
        if isinstance(build.facet, CompareFacet):
            return _with_facets_samples(build)
        return with_levels(build, self.params, several)


class NullOrSamplesStat(TwoSampleStat):
    """A `TwoSampleStat` that, given a `null`, compares all rows with a simulation."""

    DEFAULT_PARAMS: dict[str, Any] = {"null": None}

    @property
    def _null(self) -> Any:
        return self.params["null"]

    @property
    def _null_name(self) -> str:
        """What legends and notes call the null."""
        if callable(self._null):
            return "the model"
        return self._null if self._null == "independence" else f"a {self._null}"

    def check_options(self) -> None:
        super().check_options()
        levels = self.options("reference", "comparison").values()
        if self._null and any(level is not None for level in levels):
            raise InputError(
                "With `null`, there is no `reference` or `comparison` to name."
            )

    def fills(self, facet: Any) -> bool:
        has_no_samples = self._null and isinstance(facet, CompareFacet)
        return super().fills(facet) and not has_no_samples

    def with_samples(self, build: JointBuild, *, several: bool = False) -> JointBuild:
        if self._null:
            return build.but(levels=("data", "null"))
        return super().with_samples(build)

    def words_for_parts(self, build: JointBuild) -> tuple[str, str, str]:
        """Return the legend's title, and its labels for excess and deficit."""
        if self._null:
            title = f"data against\n{self._null_name}"
            return title, "more than expected", "fewer than expected"
        excess, deficit = (f"more {sample_text(build, v)}" for v in build.levels)
        return escape_math(build.shown_name("compare")), excess, deficit


def with_levels(
    build: JointBuild, options: Mapping[str, Any], several: bool = False
) -> JointBuild:
    """Choose the levels of `compare`, and drop the rows of any other level.

    With `several`, every level is kept unless both are named in the options.
    """
    if "compare" not in build.rows:
        raise PlotnineError(
            f"{build.who} needs `compare` mapped to the column that tells the two "
            'samples apart, as in `aes(compare="sex")`.'
        )
    column = plain(build.rows["compare"])
    build = build.requiring(compare=column)
    missing = is_missing(column)
    if missing.all():
        return build
    named = {option: options[option] for option in SAMPLES}
    name = build.names["compare"]
    found = levels_of(column)
    levels = choose_levels(build.who, name, found, **named, several=several)
    build.choose(reference_choice(levels[-1], named["reference"]))
    return build.but(rows=build.rows[column.isin(levels) | missing], levels=levels)


def _with_facets_samples(build: JointBuild) -> JointBuild:
    """Take `compare` and its levels from `facet_compare`."""
    facet = build.facet
    if "compare" in build.rows and build.names["compare"] != facet.column:
        raise build.error("`facet_compare` maps `compare` itself. Leave it out.")
    build = build.requiring(compare=facet.samples_in(build.table))
    levels = _THIS, _OTHERS if facet.against is None else facet.against
    return build.but(names={**build.names, "compare": facet.column}, levels=levels)


def rows_by_comparison(build: JointBuild) -> Iterator[Rows]:
    """Yield each panel's rows.

    Under `facet_compare` they are those of the panel's level and of its reference.
    """
    if not isinstance(build.facet, CompareFacet) or not build.host.fills_panels:
        yield from rows_by_panel(build)
        return
    column, against = build.rows["compare"], build.facet.against
    for panel, level in enumerate(build.facet.levels, start=1):
        sample = pd.Categorical.from_codes((column != level).astype(int), build.levels)
        frame = build.rows.assign(compare=sample)
        frame = frame if against is None else frame[column.isin([level, against])]
        yield Rows(panel, panel_name(build.layout, panel), frame, list(build.variables))


def split(build: JointBuild, rows: Rows) -> tuple[Sample, Sample, pd.DataFrame]:
    """Return the comparison, the reference, and the other columns of both, stacked."""
    parts = []
    for level in build.levels:
        frame = rows.frame[rows.frame["compare"] == level]
        if not len(frame):
            message = f"It has no rows where {build.names['compare']} is {level!r}."
            raise DegenerateError(message.replace("{", "{{").replace("}", "}}"))
        parts.append(replace(rows, frame=frame))
    a, b = parts
    return a.sample, b.sample, pd.concat([a.others, b.others], ignore_index=True)


def ratio_name(build: JointBuild) -> str:
    """Return a name such as "male / female"."""
    return samples_ratio(build.shown_name("compare"), *build.levels)


def contrast_name(build: JointBuild, is_ratio: bool) -> str:
    """Return "male - female" or "male / female"; for several levels, "against a"."""
    column = build.shown_name("compare")
    if len(build.levels) > 2:
        return f"against {sample_name(column, build.levels[-1])}"
    return ratio_name(build) if is_ratio else samples_difference(column, *build.levels)


def difference_unit(build: JointBuild) -> str:
    """Return the unit of a difference of times or of categories, for a title; or ""."""
    values = build.originals[build.variables[0]]
    return ", in days" if time_kind(values) else ", in steps" * is_ordered(values)


def mapping_of_levels(build: JointBuild, color_is_taken: bool) -> dict[str, Any]:
    """Return a mapping of the levels to colour, or to line type if colour is in use."""
    taken = color_is_taken or "color" in build.host.constants
    return {"linetype" if taken else "color": after_stat("comparison")}


def sample_text(build: JointBuild, level: object) -> str:
    """Return a sample's name for use within a phrase."""
    if isinstance(build.facet, CompareFacet) and level in _IN_WORDS:
        return _IN_WORDS[level]
    return sample_name(build.shown_name("compare"), level)
