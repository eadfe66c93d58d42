"""Which categories get a bar of their own in a panel of `compare_plot`, and where."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...estimators.samples.sample import Array
from ...grammar.drawing.text import level_text, shortened, shortened_apart
from ...scales.axes import category_axis
from ...tables.columns import level_numbers, levels_of
from ...tables.messages import counted
from ...tables.samples import Block

#: The number of categories that get their own bar, if the bars lie one above another.
_MAX_NAMED = 7
#: The number if the bars stand side by side, which leaves less room for names.
_MAX_NAMED_SIDE_BY_SIDE = 4
#: Longer names are shortened to 27 characters, which half of a wide panel holds.
_MAX_NAME_LENGTH = 27
#: The unnamed categories that occur in only one sample get a bar such as "only new",
#: apart from the "others", if together they hold 10% of that sample.
_MIN_EXCLUSIVE_SHARE = 0.1


class CategoryContext(NamedTuple):
    """The facts about a panel that decide which of its categories are named."""

    #: The samples' levels, with the reference last.
    samples: tuple[Any, ...]
    #: Whether the column's difference is significant.
    differs: bool
    #: Whether the categories stand side by side, where few names have room.
    side_by_side: bool


class CategoryPositions(NamedTuple):
    """Where a column's categories lie on its axis."""

    #: Each row's position, or NaN if it has no value.
    values: Array
    axis: category_axis
    #: The position of the bar that pools the unnamed categories, if there is one.
    pool: int | None


def category_positions(
    column: pd.Series, block: Block, context: CategoryContext
) -> CategoryPositions:
    """Return the position of each row's category, and the axis that names them.

    The named categories are those that differ most, or the most frequent if the column
    does not differ significantly. The rest are pooled. The first category is at the top
    or on the left.
    """
    levels = levels_of(column)
    codes = level_numbers(column, levels)
    known, shares = codes >= 0, _shares(codes, len(levels), block, len(context.samples))
    # If the differences are only noise, picking the largest would make them look real.
    sizes = np.abs(shares - shares[:, -1:]) if context.differs else shares
    first = np.argsort(-sizes.max(axis=1), kind="stable")
    # One extra category is named too, as a bar of "others" would take the same room.
    most = _MAX_NAMED_SIDE_BY_SIDE if context.side_by_side else _MAX_NAMED
    named = np.sort(first[: most if len(levels) > most + 1 else None])
    names = shortened_apart([level_text(levels[i]) for i in named], _MAX_NAME_LENGTH)
    place = np.full(len(levels), -1)
    place[named] = np.arange(len(named))
    # Two samples with no category in common would look alike if all were pooled.
    if context.differs and not context.side_by_side:
        for i, sample in enumerate(context.samples):
            exclusive = (place < 0) & (shares[:, i] == shares.sum(axis=1))
            if shares[exclusive, i].sum() >= _MIN_EXCLUSIVE_SHARE:
                place[exclusive] = len(names)
                names.append(shortened(f"only {level_text(sample)}", _MAX_NAME_LENGTH))
    if pooled := (place < 0).sum():
        place[place < 0] = len(names)
        names.append(counted(pooled, "other"))
    count, top_down = len(names), not context.side_by_side
    number = count - place if top_down else place + 1
    axis = category_axis(tuple(names[::-1] if top_down else names))
    pool = (1 if top_down else count) if pooled else None
    return CategoryPositions(np.where(known, number[codes], np.nan), axis, pool)


def _shares(codes: Array, levels: int, block: Block, samples: int) -> Array:
    """Return shares of each sample's non-missing rows, indexed [category, sample]."""
    mass = np.prod([codes >= 0, *block.rows.factors.values()], axis=0)
    counts = np.zeros((levels, samples))
    np.add.at(counts, (codes, block.sample), mass)
    return counts / np.maximum(counts.sum(axis=0), 1e-300)
