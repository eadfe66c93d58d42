"""Which of a column's categories a panel of `compare_plot` names, and their places."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...estimators.samples.sample import Array
from ...grammar.drawing.text import level_text
from ...scales.axes import category_axis
from ...tables.columns import level_numbers, levels_of
from ...tables.samples import Block

#: The categories that a panel names, and the letters of each name.
_CATEGORIES, _LETTERS = 7, 16
#: The least share of a sample's own categories that gets a bar apart from "other".
_OWN = 0.1


class Naming(NamedTuple):
    #: Whether to name the commonest categories, and not those that changed most.
    by_size: bool
    #: The samples' levels, the reference's last.
    samples: tuple[Any, ...]
    #: Whether the column's difference passes chance.
    differs: bool


def category_places(
    column: pd.Series, block: Block, naming: Naming
) -> tuple[Array, category_axis]:
    """Each row's position, or NaN if it has no value, and the axis of those."""
    levels = levels_of(column)
    codes = level_numbers(column, levels)
    known, shares = codes >= 0, _shares(codes, len(levels), block, len(naming.samples))
    # Picking the largest changes of chance would make them look like a finding.
    by_change = naming.differs and not naming.by_size
    sizes = np.abs(shares - shares[:, -1:]) if by_change else shares
    first = np.argsort(-sizes.max(axis=1), kind="stable")
    # "other" would take the place of one more name.
    named = np.sort(first[: _CATEGORIES if len(levels) > _CATEGORIES + 1 else None])
    names = [_shortened(level_text(levels[i])) for i in named]
    place = np.full(len(levels), -1)
    place[named] = np.arange(len(named))
    # Pooled as one, the labels of two samples that share none would look alike.
    for i, sample in enumerate(naming.samples if by_change else ()):
        own = (place < 0) & (shares[:, i] == shares.sum(axis=1))
        if shares[own, i].sum() >= _OWN:
            place[own] = len(names)
            names.append(_shortened(f"only {level_text(sample)}"))
    if (place < 0).any():
        place[place < 0] = len(names)
        names.append("other")
    positions = np.where(known, len(names) - place[codes], np.nan)  # the first on top
    return positions, category_axis(tuple(names[::-1]))


def _shares(codes: Array, levels: int, block: Block, samples: int) -> Array:
    """Of each sample's rows that have a value, indexed [category, sample]."""
    mass = np.prod([codes >= 0, *block.rows.factors.values()], axis=0)
    counts = np.zeros((levels, samples))
    np.add.at(counts, (codes, block.sample), mass)
    return counts / np.maximum(counts.sum(axis=0), 1e-300)


def _shortened(name: str) -> str:
    if len(name) <= _LETTERS or "$" in name:
        return name
    return f"{name[: _LETTERS // 2]}…{name[1 - _LETTERS // 2 :]}"
