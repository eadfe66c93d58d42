"""Ordering the groups of a long table by their distributions."""

from __future__ import annotations

import pandas as pd
from numpy.typing import ArrayLike

from ..estimators.samples.sample import finite_sample
from ..estimators.shape.description import order_samples
from ..tables.columns import as_numbers, plain
from ..tables.messages import PlotnineError, user_errors


def reorder_by_shape(
    groups: ArrayLike, values: ArrayLike, ordering: str = "shape"
) -> pd.Categorical:
    """Return the groups as categories, ordered by the distribution of their values.

    Use it inside ``aes``, as plotnine's ``reorder``.

    Parameters
    ----------
    groups, values : array_like
        Each row's group and value. Missing values are ignored.
    ordering : str
        As for `md_plot`. "columns" is the order of first appearance, or of the
        categories.

    Returns
    -------
    pandas.Categorical

    Examples
    --------
    >>> by_shape = aes("reorder_by_shape(cut, depth)", "depth")
    >>> plot = ggplot(diamonds, by_shape) + geom_mirrored()
    """
    labels = plain(pd.Series(groups).reset_index(drop=True))
    numbers = pd.Series(values).reset_index(drop=True)
    if len(labels) != len(numbers):
        raise PlotnineError("reorder_by_shape: `groups` and `values` differ in length.")
    numbers = as_numbers(numbers, numbers.name or "values")
    codes, levels = pd.factorize(labels, sort=labels.dtype == "category")
    rows = numbers.groupby(codes).indices
    samples = [finite_sample(numbers.to_numpy()[rows[i]]) for i in range(len(levels))]
    with user_errors("reorder_by_shape"):
        order = order_samples(list(levels), samples, ordering)
    categories = pd.Categorical.from_codes(codes, list(levels))
    return categories.reorder_categories([levels[i] for i in order])
