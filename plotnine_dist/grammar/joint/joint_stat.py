"""The base of stats that make one estimate from all rows of a panel."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from plotnine import scale_x_continuous, scale_y_continuous

from ...estimators.chance.permutation import check_level
from ...estimators.chance.resampling import MOST_POINTS
from ...estimators.samples.planes import check_projection
from ...estimators.samples.sample import Array, Sample
from ...estimators.support.progress import with_progress
from ...tables.columns import FACTORS, as_numbers, column_of, numbers_of
from ...tables.messages import PlotnineError
from ..bases.dist_stat import DistStat
from ..bases.value_axis import with_values
from ..compat import NO_GROUP, SCALED_AESTHETICS
from ..hosting.build import JointBuild
from ..hosting.stat_steps import sample_of
from ..panels.filled_facets import FilledFacet, PairsFacet, panel_name

T = TypeVar("T")
#: The aesthetics that are copied from the user's rows to the computed ones.
CARRIED = sorted(SCALED_AESTHETICS - {"x", "y"} | {"label"})


@dataclass(frozen=True)
class Rows:
    """The input of one estimate."""

    panel: int
    #: The estimate's name for messages, such as "panel species = Adelie".
    name: str
    frame: pd.DataFrame
    #: The columns that hold the variables.
    columns: list[str]

    @property
    def sample(self) -> Sample:
        return sample_of(self.points, self.frame)

    @property
    def points(self) -> Array:
        """The values, indexed [row, variable]."""
        return self.frame[self.columns].to_numpy(float)

    @property
    def others(self) -> pd.DataFrame:
        """The columns that go into no estimate, such as the other aesthetics."""
        read = [*self.columns, *FACTORS, "compare"]
        return self.frame.drop(columns=read, errors="ignore").reset_index(drop=True)

    def written_out(self) -> Rows:
        """Return each row repeated `freq` times, unless that exceeds `MOST_POINTS`."""
        frame = self.frame
        if "freq" not in frame or frame["freq"].sum() > MOST_POINTS:
            return self
        copies = np.repeat(np.arange(len(frame)), frame["freq"].astype(int))
        return replace(self, frame=frame.iloc[copies].drop(columns="freq"))


class JointStat(DistStat):
    """A stat of x, y and any further `variables`, or of a matrix's variables."""

    IGNORED_AES = {"color", "fill", "group"}
    FILLS_FACETS: tuple[type[FilledFacet], ...] = (PairsFacet,)
    BUILD = JointBuild
    #: Whether a matrix may have categorical variables, which the stat draws or skips.
    ACCEPTS_CATEGORIES = False
    #: Where the layers of one figure keep the work that they have in common.
    shared: SharedEstimates | None = None

    def check_options(self) -> None:
        check_projection(self.params.get("projection"), self.params.get("variables"))
        check_level(self.params.get("level"), self.params.get("n_permutations", 1))

    def not_inherited(self) -> set[str]:
        oblique = self.params.get("projection") is not None
        return self.IGNORED_AES | ({"x", "y"} if oblique else set())

    def read(self, build: JointBuild) -> JointBuild:
        further = self.params.get("variables")
        further = [] if further is None else list(further)
        if further:
            build.require_host("`variables`")
        if self.params.get("projection") is not None:
            if "x" in build.rows or "y" in build.rows:
                raise build.error("A `projection` makes x and y. Leave them out.")
            if in_matrix(build):
                raise build.error("A `projection` is one plane, not `facet_pairs`.")
        elif in_matrix(build):
            build = read_matrix(build, self.READS_RAW_VALUES, self.ACCEPTS_CATEGORIES)
        elif "x" not in build.rows or "y" not in build.rows:
            raise PlotnineError(
                f"{build.who} needs `x` and `y` mapped, or `facet_pairs`."
            )
        elif self.READS_RAW_VALUES:
            build = with_raw_values(with_raw_values(build, "x"), "y")
        else:
            build = with_values(with_values(build, "x"), "y").but(variables=("x", "y"))
        build = with_variables(build, further)
        return build.but(required=build.variables)


def in_matrix(build: JointBuild) -> bool:
    """Return whether the stat fills the panels of `facet_pairs`."""
    return build.host.fills_panels and isinstance(build.facet, PairsFacet)


def read_matrix(build: JointBuild, raw: bool, categories: bool) -> JointBuild:
    """Add the variables of `facet_pairs` to the build, in place of x and y.

    With `raw`, they skip the matrix's transforms. Without `categories`, a categorical
    one is an error.
    """
    for axis in "xy":
        if axis in build.rows and build.names[axis] != f"panel_{axis}":
            raise build.error(f"`facet_pairs` sets `{axis}` itself. Leave it out.")
    facet = build.facet
    for name in facet.variables:
        if not categories:
            # This raises an error if the column holds no numbers.
            numbers_of(build.table, name)
        values = facet.positions(build.table, name, not raw)
        build = _with_variable(build, name, values, column_of(build.table, name))
    return build.but(axes=facet.time_axes)


def with_variables(
    build: JointBuild, variables: Iterable[Hashable], ordinal: bool = False
) -> JointBuild:
    """Add columns of the user's table as variables, if they are not so already."""
    for name in variables:
        if name not in [build.names[column] for column in build.variables]:
            values = as_numbers(column_of(build.table, name), name, ordinal=ordinal)
            build = _with_variable(build, name, values)
    return build


def with_raw_values(build: JointBuild, axis: str) -> JointBuild:
    """Move the column on an axis to a variable, so that no scale acts on it."""
    if not build.is_hosted:
        scale = getattr(build.layout.get_scales(1), axis)
        is_stock = type(scale) in (scale_x_continuous, scale_y_continuous)
        if not is_stock or scale.limits or scale.trans:
            build.require_host("Ranking dates, categories or a scaled axis")
    name = build.names[axis]
    values = as_numbers(build.rows[axis], name, ordinal=True)
    without = build.but(rows=build.rows.drop(columns=axis))
    return _with_variable(without, name, values, build.rows[axis])


def _with_variable(
    build: JointBuild,
    name: Hashable,
    values: pd.Series,
    original: pd.Series | None = None,
) -> JointBuild:
    """Add a variable, in a new column `variable_0`, `variable_1` and so on."""
    column = f"variable_{len(build.variables)}"
    return build.but(
        rows=build.rows.assign(**{column: values}),
        names={**build.names, column: name},
        variables=(*build.variables, column),
        originals={**build.originals, column: values if original is None else original},
    )


def rows_by_panel(build: JointBuild) -> Iterator[Rows]:
    """Yield the input of each panel's estimate."""
    for panel, frame in with_progress(
        build.rows.groupby("PANEL", observed=True), "panels"
    ):
        name = panel_name(build.layout, panel)
        name = "every panel" if build.host.fills_panels else name
        yield Rows(panel, name, frame, list(build.variables))


def estimate_each(
    build: JointBuild,
    estimate: Callable[[JointBuild, Rows], T],
    inputs: Callable[[JointBuild], Iterable[Rows]] = rows_by_panel,
) -> dict[int, T]:
    """Return each panel's estimate. A degenerate one is skipped, with a warning."""
    results = {}
    for rows in inputs(build):
        with build.skipping(rows.name, rows.columns):
            results[rows.panel] = estimate(build, rows.written_out())
    return results


def with_panel_aesthetics(
    build: JointBuild, results: Mapping[int, pd.DataFrame]
) -> dict[int, pd.DataFrame]:
    """Copy to each panel's computed rows the aesthetics that are constant in it.

    Use it where the computed rows are not one for each input row, such as the cells of
    a map. An aesthetic that varies within a panel is dropped, with a warning.
    """
    results = {p: f.assign(group=f.get("group", NO_GROUP)) for p, f in results.items()}
    members = build.rows.groupby("PANEL", observed=True).indices
    for name in (*CARRIED, *(["group"] if build.is_hosted else [])):
        is_computed = name != "group" and any(name in f for f in results.values())
        if is_computed or name not in build.names or name not in build.rows:
            continue
        column, once = build.rows[name], build.host.fills_panels
        shared = {p: column.iloc[members[1 if once else p]] for p in results}
        if any(values.nunique(dropna=False) > 1 for values in shared.values()):
            if build.draws(name) and name not in build.parts:
                build.warn(
                    f"Dropped `{name}`, which varies within a panel. Each panel is one "
                    "estimate; to split the rows, use a facet."
                )
        elif name != "group":
            for panel, frame in results.items():
                results[panel] = with_values_of_first_row(
                    frame, shared[panel].to_frame(), [name]
                )
    return results


def with_values_of_first_row(
    computed: pd.DataFrame, given: pd.DataFrame, names: Iterable[str]
) -> pd.DataFrame:
    """Return `computed`, with the named columns of the first row of `given`."""
    first = np.zeros(len(computed), dtype=int)
    return computed.assign(**{name: given[name].array[first] for name in names})


def notes_or_caption(build: JointBuild, notes: Mapping[int, str]) -> dict[str, Any]:
    """Return the `Computed` field for the notes.

    A matrix is one estimate, so its note goes in the caption.
    """
    return {"caption": notes.get(1, "")} if in_matrix(build) else {"notes": notes}


class SharedEstimates(dict[tuple[Any, ...], Any]):
    """A cache of results, which the layers of a figure and all their copies share."""

    def __deepcopy__(self, memo: Any) -> SharedEstimates:
        return self


def compute_once(
    shared: SharedEstimates | None,
    name: str,
    samples: Iterable[Sample],
    compute: Callable[[], T],
) -> T:
    """Return the result of `compute`, from the cache if there is one.

    The key is `name` and the samples' contents, so `name` must cover every option on
    which the layers that share the cache differ.
    """
    if shared is None:
        return compute()
    key = (name, *map(_fingerprint, samples))
    if key not in shared:
        shared[key] = compute()
    return shared[key]


def _fingerprint(sample: Sample) -> tuple[bytes | None, ...]:
    """Return a hash of each of the sample's arrays."""
    arrays = *sample.values.T, sample.weights, sample.counts, sample.clusters
    return tuple(
        None if array is None else hashlib.sha256(array.tobytes()).digest()
        for array in arrays
    )
