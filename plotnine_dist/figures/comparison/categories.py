"""Which of a column's categories a panel of `compare_plot` names, and their places."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...estimators.samples.sample import Array
from ...grammar.drawing.text import level_text, shortened
from ...scales.axes import category_axis
from ...tables.columns import level_numbers, levels_of
from ...tables.messages import counted
from ...tables.samples import Block

#: The categories that a panel names: one above the other, and side by side.
_CATEGORIES, _IN_A_ROW = 7, 4
_LETTERS = 16
#: The least share of a sample's own categories that gets a bar apart from "other".
_OWN = 0.1


class CategoryContext(NamedTuple):
    #: The samples' levels, the reference's last.
    samples: tuple[Any, ...]
    #: Whether the column's difference passes chance.
    differs: bool
    #: Whether the categories stand side by side, where few names have room.
    side_by_side: bool


class CategoryPositions(NamedTuple):
    #: Each row's position, or NaN if it has no value.
    values: Array
    axis: category_axis
    #: The position of the categories that are not named, if there are any.
    pool: int | None


def category_positions(
    column: pd.Series, block: Block, context: CategoryContext
) -> CategoryPositions:
    """The first category is on top, or on the left."""
    levels = levels_of(column)
    codes = level_numbers(column, levels)
    known, shares = codes >= 0, _shares(codes, len(levels), block, len(context.samples))
    # Picking the largest changes of chance would make them look like a finding.
    sizes = np.abs(shares - shares[:, -1:]) if context.differs else shares
    first = np.argsort(-sizes.max(axis=1), kind="stable")
    # "other" would take the place of one more name.
    most = _IN_A_ROW if context.side_by_side else _CATEGORIES
    named = np.sort(first[: most if len(levels) > most + 1 else None])
    names = [shortened(level_text(levels[i]), _LETTERS) for i in named]
    place = np.full(len(levels), -1)
    place[named] = np.arange(len(named))
    # Pooled as one, the labels of two samples that share none would look alike.
    for i, sample in enumerate(
        context.samples if context.differs and not context.side_by_side else ()
    ):
        own = (place < 0) & (shares[:, i] == shares.sum(axis=1))
        if shares[own, i].sum() >= _OWN:
            place[own] = len(names)
            names.append(shortened(f"only {level_text(sample)}", _LETTERS))
    if pooled := (place < 0).sum():
        place[place < 0] = len(names)
        names.append(counted(pooled, "other"))
    count, top_down = len(names), not context.side_by_side
    number = count - place if top_down else place + 1
    axis = category_axis(tuple(names[::-1] if top_down else names))
    pool = (1 if top_down else count) if pooled else None
    return CategoryPositions(np.where(known, number[codes], np.nan), axis, pool)


def _shares(codes: Array, levels: int, block: Block, samples: int) -> Array:
    """Of each sample's rows that have a value, indexed [category, sample]."""
    mass = np.prod([codes >= 0, *block.rows.factors.values()], axis=0)
    counts = np.zeros((levels, samples))
    np.add.at(counts, (codes, block.sample), mass)
    return counts / np.maximum(counts.sum(axis=0), 1e-300)
