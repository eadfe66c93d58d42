"""What was chosen for the user in a plot, as a table."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from copy import deepcopy
from typing import Any

import numpy as np
import pandas as pd
from plotnine import ggplot
from plotnine.composition import Compose

from ..grammar.bases.dist_geom import DistGeom
from ..grammar.bases.dist_stat import DistStat
from ..grammar.compat import built
from ..grammar.hosting.build import Record
from ..tables.messages import PlotnineError

_COLUMNS = ["layer", "panel", "group", "choice", "value", "why"]
#: For these options, `why` says how the rows met the threshold, even if the user set
#: it.
_THRESHOLD_OPTIONS = {"min_n", "min_unique", "max_points", "max_rows"}
#: A layer's choices that no option sets.
_CHOICES_WITHOUT_OPTION = {"cluster", "lattice", "marks"}


def explain(plot: Any) -> pd.DataFrame:
    """List what this package chose for a plot, and why.

    Parameters
    ----------
    plot : ggplot or composition
        Any plot, a one-call figure too. It is built, but not changed or drawn.

    Returns
    -------
    pandas.DataFrame
        A row for each choice, with these columns.

        - ``layer``: the layer or the figure that made it, as you typed it.
        - ``panel``, ``group``: their names, or None where it holds for all.
        - ``choice``, ``value``: an option, and the value that draws the same picture
          of the group if you pass it. Some choices are not options: "data" says that
          an engine gave "bins" or a "sample" in place of the rows; "cluster" names the
          resampling scheme; and "lattice" and "marks" name the faster
          methods that are used on large tables.
        - ``why``: the reason, in a few words.

    Examples
    --------
    >>> choices = explain(ggplot(diamonds, aes("cut", "carat")) + geom_mirrored())
    """
    # An estimate may be computed twice, so drop repeated rows.
    rows = {repr(row): row for row in _choice_rows(plot)}
    return pd.DataFrame(list(rows.values()), columns=_COLUMNS, dtype=object)


def _choice_rows(plot: Any) -> Iterator[list[Any]]:
    """Yield a row of the table for each choice in a plot or a composition."""
    if isinstance(plot, Compose):
        for i, part in enumerate(plot, start=1):
            title = part.labels.title if isinstance(part, ggplot) else None
            for layer, panel, *rest in _choice_rows(part):
                names = [title or f"part {i}", *([] if panel is None else [panel])]
                yield [layer, ", ".join(map(str, names)), *rest]
        return
    if not isinstance(plot, ggplot):
        raise PlotnineError(f"explain takes one plot; got {type(plot).__name__}.")
    for panel, group, choice in getattr(plot, "record", ()):
        yield [vars(plot)["who"], panel, group, *choice]

    plot, stats, seen = deepcopy(plot), {}, Counter[str]()
    for layer in plot.layers:
        stat = getattr(layer, "given", layer).stat
        if isinstance(stat, DistStat):
            name = getattr(layer, "who", type(stat).__name__)
            seen[name] += 1
            stat.record = Record()
            stats[name if seen[name] == 1 else f"{name} ({seen[name]})"] = stat
    for layer in built(plot)[0] if stats else ():
        is_dist_stat = isinstance(layer.stat, DistStat)
        is_dist_geom = isinstance(layer.geom, DistGeom)
        if is_dist_stat and is_dist_geom and (choice := layer.geom.choice(layer.data)):
            layer.stat.record.append((None, None, choice))
    for name, stat in stats.items():
        for panel, group, (option, value, why) in stat.record or ():
            if option in stat.params:
                if _is_set_by_user(stat, option, value):
                    why = "set on the layer"
            elif option not in _CHOICES_WITHOUT_OPTION:
                continue  # such as the radius on a matrix's diagonal
            panel = panel and panel.removeprefix("panel ").replace("\n", " ")
            yield [name, panel, group and group.replace("\n", " "), option, value, why]


def _is_set_by_user(stat: DistStat, option: str, value: Any) -> bool:
    """Return whether the user passed this value, so that it was not chosen."""
    if option in _THRESHOLD_OPTIONS:
        return False
    is_given = np.array_equal(stat.params[option], value)
    return is_given and not np.array_equal(stat.DEFAULT_PARAMS[option], value)
