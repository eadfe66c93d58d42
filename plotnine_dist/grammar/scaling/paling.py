"""Mapped colours, made paler where the evidence for them is weak."""

from __future__ import annotations

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from ..drawing.colors import rgba_rows

#: Evidence is rounded to this many steps, so that a million rows have few colours.
_STEPS = 50
#: The computed variables whose colours are paled, as `evidence` applies to them.
_ESTIMATES = {
    "component",
    "density",
    "log_ratio",
    "normalized",
    "ratio",
    "rho",
    "sigma",
    "value",
}


def colors_of_estimates(words: Mapping[str, set[str]]) -> list[str]:
    """Return those of "color" and "fill" that are mapped to an estimate.

    `words` has, for each aesthetic, the names that its mapping refers to.
    """
    return [name for name in ("color", "fill") if words.get(name, set()) & _ESTIMATES]


def pale_by_evidence(data: pd.DataFrame, aesthetics: Collection[str]) -> None:
    """Mix the colours of `aesthetics` with white, in place, as evidence falls from 1.

    This runs after the scale has mapped the colours. So any scale is trained on the
    estimates themselves, and its key shows the colours of well-supported values.
    """
    if not aesthetics or "evidence" not in data or data["evidence"].min() == 1:
        return
    steps = np.rint(_STEPS * data["evidence"].fillna(1).to_numpy()).astype(int)
    for aesthetic in data.columns.intersection(list(aesthetics)):
        codes, colors = pd.factorize(data[aesthetic].fillna("none"))
        # Mix each distinct pair of a colour and a step of evidence only once.
        which, pairs = pd.factorize(codes * (_STEPS + 1) + steps)
        color, step = np.divmod(pairs, _STEPS + 1)
        mixed = rgba_rows(pd.Series(colors))[color]
        mixed[:, :3] = 1 - (1 - mixed[:, :3]) * step[:, None] / _STEPS
        texts = [bytes(row).hex() for row in np.rint(255 * mixed).astype(np.uint8)]
        names = ["#" + text.removesuffix("ff").upper() for text in texts]
        data[aesthetic] = pd.Index(names).take(which)
