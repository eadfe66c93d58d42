"""The base of stats that compare one variable between two samples, group by group."""

from __future__ import annotations

from typing import Any

from ...estimators.samples.sample import Sample
from ..bases.options import SAMPLES
from ..drawing.text import escape_math, level_text, sample_name
from ..groups.group_stat import Columns
from ..groups.slot_stat import SlotStat
from ..hosting.build import Computed, JointBuild
from ..scaling.limits import on_scale
from .joint_stat import Rows, with_raw_values
from .two_sample_stat import split, with_levels


class ContrastStat(SlotStat):
    """The base of a stat that compares one variable between two samples, in each slot.

    A subclass implements `contrast`, as if the groups were on x. The samples are the
    two levels of the aesthetic ``compare``. Their values are read before any scale, so
    the scale and the limits of the value axis act on the result alone. The base brings
    the options ``reference``, ``comparison``, ``orientation`` and ``width``.
    """

    REQUIRED_AES = {"compare"}
    DEFAULT_PARAMS: dict[str, Any] = SAMPLES
    IGNORED_AES: set[str] = set()
    BUILD = JointBuild

    def read(self, build: Any) -> JointBuild:
        in_slots: Any = super().read(build)
        axis = "x" if in_slots.flipped else "y"
        raw = with_raw_values(in_slots, axis)
        required = (*(name for name in raw.required if name != axis), *raw.variables)
        raw = raw.but(required=required, categorical=False, by_category=())
        return with_levels(raw, self.params)

    def compute(self, build: Any) -> Computed:
        """Return the rows of every panel. Override it to add titles or a caption."""
        (column,) = build.variables
        groups = self.groups(build, column)

        def in_group(i: int, _: Sample) -> Columns:
            frame = build.rows.iloc[groups.members[i]]
            rows = Rows(groups.panels[i], groups.name(i), frame, [column])
            comparison, reference, _others = split(build, rows)
            return self.contrast(comparison.variable(0), reference.variable(0))

        panels = groups.estimate(in_group)
        for panel, rows in panels.items():
            for name in rows.columns.intersection(["y", "ymin", "ymax", "yend"]):
                rows[name] = on_scale(build.scales_of(panel).y, rows[name])
        comparison, reference = build.levels
        first = sample_name(build.shown_name("compare"), comparison)
        values = escape_math(build.shown_name(column))
        title = f"{values} ({first} against {level_text(reference)})"
        return Computed(panels, titles={"y": title})

    def contrast(self, comparison: Sample, reference: Sample) -> Columns:
        """Return one group's computed rows, as a dict of arrays and scalars.

        Raise a `DegenerateError` to skip the group, with a warning that names it. A
        group that lacks one of the samples is skipped in the same way.
        """
        raise NotImplementedError
