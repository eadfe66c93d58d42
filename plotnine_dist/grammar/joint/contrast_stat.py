"""The base of stats that compare one variable between two samples, group by group."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import pandas as pd

from ...estimators.samples.sample import Sample
from ..bases.options import SAMPLES
from ..drawing.text import escape_math, level_text, sample_name
from ..groups.group_stat import Columns, Groups
from ..groups.slot_stat import SlotStat
from ..hosting.build import Computed, JointBuild
from ..panels.grouping import group_numbers
from ..scaling.default_scales import Legend
from ..scaling.limits import is_reversed, on_scale
from .joint_stat import CARRIED, Rows, with_raw_values
from .two_sample_stat import mapping_of_levels, split, with_levels

#: Returns the computed rows of the i-th group, from its comparison and its reference.
Contrast = Callable[[Groups, int, Sample, Sample], Columns]


class ContrastStat(SlotStat):
    """The base of a stat that compares one variable between two samples, in each slot.

    A subclass implements `contrast`, as if the groups were on x. The samples are levels
    of the aesthetic ``compare``, each against the reference. Their values are read
    before any scale, so the scale and the limits of the value axis act on the result
    alone. The base brings the options ``reference``, ``comparison``, ``orientation``
    and ``width``, and the computed variable ``comparison``.
    """

    REQUIRED_AES = {"compare"}
    DEFAULT_PARAMS: dict[str, Any] = SAMPLES
    CREATES = {"comparison"}
    IGNORED_AES: set[str] = set()
    BUILD = JointBuild

    def read(self, build: Any) -> JointBuild:
        in_slots: Any = super().read(build)
        axis = "x" if in_slots.flipped else "y"
        raw = with_raw_values(in_slots, axis)
        required = (*(name for name in raw.required if name != axis), *raw.variables)
        raw = raw.but(required=required, categorical=False, by_category=())
        raw = with_levels(raw, self.params, several=True)
        self.check_rows(raw)
        return _with_a_reference_each(raw) if raw.levels else raw

    def check_rows(self, build: JointBuild) -> None:
        """Warn of faults in the rows, before any is copied for several levels."""

    def compute(self, build: Any) -> Computed:
        """Return the rows of every panel. Override it to add titles or a caption."""
        return self.contrasts(build, lambda _groups, _i, a, b: self.contrast(a, b))

    def contrasts(self, build: JointBuild, contrast: Contrast) -> Computed:
        """Return what `compute` does, with this function in place of the method."""
        (column,), (*levels, reference) = build.variables, build.levels
        groups = self.groups(build, column)

        def in_group(i: int, _: Sample) -> Columns:
            frame = build.rows.iloc[groups.members[i]]
            level = frame["comparison"].iloc[0] if len(levels) > 1 else levels[0]
            rows = Rows(groups.panels[i], groups.name(i), frame, [column])
            a, b, _others = split(build.but(levels=(level, reference)), rows)
            return contrast(groups, i, a.variable(0), b.variable(0))

        panels = groups.estimate(in_group)
        for panel, rows in panels.items():
            for name in rows.columns.intersection(_VALUE_POSITIONS):
                rows[name] = on_scale(build.scales_of(panel).y, rows[name])
            if {"ymin", "ymax"} <= set(rows) and is_reversed(build.scales_of(panel).y):
                rows[["ymin", "ymax"]] = rows[["ymax", "ymin"]].to_numpy()
            if len(levels) == 1:
                rows["comparison"] = pd.Categorical.from_codes([0] * len(rows), levels)
        compare, values = build.shown_name("compare"), build.shown_name(column)
        samples = f"{sample_name(compare, levels[0])} against {level_text(reference)}"
        mapping = {}
        if len(levels) > 1:
            samples = f"against {sample_name(compare, reference)}"
            if not _restating(groups.constants, "comparison"):
                mapping = mapping_of_levels(build, "color" in build.rows)
        titles = {"y": f"{escape_math(values)} ({samples})"}
        legends = {"comparison": Legend(escape_math(compare))}
        return Computed(panels, legends, titles, mapping=mapping)

    def contrast(self, comparison: Sample, reference: Sample) -> Columns:
        """Return one group's computed rows, as a dict of arrays and scalars.

        Raise a `DegenerateError` to skip the group, with a warning that names it. A
        group that lacks one of the samples is skipped in the same way.
        """
        raise NotImplementedError


_VALUE_POSITIONS = ["y", "ymin", "ymax", "yend", "yintercept"]


def _restating(rows: pd.DataFrame, levels: str) -> list[str]:
    """Return the aesthetics that vary with the column `levels`, and with no other."""
    by_level = rows.groupby(levels, observed=True)
    names = rows.columns.intersection(["x", "y", *CARRIED])
    return [
        name
        for name in names
        if by_level[name].nunique().max() == 1 < by_level[name].first().nunique()
    ]


def _with_a_reference_each(build: JointBuild) -> JointBuild:
    """Give each compared level a copy of the reference's rows, and groups of its own.

    An aesthetic that restates `compare`, as in `aes(x="arm", compare="arm")`, would
    part the two samples. So each copy takes that aesthetic from its level.
    """
    rows, (*levels, reference) = build.rows, build.levels
    restating = _restating(rows, "compare")
    if "group" in build.host.mapping:
        is_by_level = (
            rows.groupby("compare", observed=True)["group"].nunique().max() == 1
        )
        restating += ["group"] * int(is_by_level)
    if len(levels) == 1 and not restating:
        return build
    # Rows of no sample stay, so that they are counted when they are dropped.
    parts = [rows[~rows["compare"].isin(build.levels)]]
    for i, level in enumerate(levels):
        pair = rows[rows["compare"].isin([level, reference])]
        own = rows.loc[rows["compare"] == level, restating].bfill()
        pair = pair.assign(**{n: own[n].array.take([0] * len(pair)) for n in restating})
        if len(levels) > 1:
            pair["comparison"] = pd.Categorical.from_codes([i] * len(pair), levels)
        parts.append(pair)
    rows = pd.concat([part for part in parts[::-1] if len(part)], ignore_index=True)
    if len(levels) > 1:
        keys = [group_numbers(rows), rows["comparison"].cat.codes]
        rows["group"] = rows.groupby(keys).ngroup()
    return build.but(rows=rows)
