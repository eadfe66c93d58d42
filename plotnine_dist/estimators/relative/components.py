"""The components of a relative density, and the sequences that they form."""

from __future__ import annotations

from collections.abc import Iterable

from ..samples.sample import Sample
from .moments import move

#: Each component's numerator and denominator: a sample, or how far the reference
#: has been moved towards the comparison.
COMPONENTS = {
    "overall": ("comparison", "reference"),
    "location": ("location", "reference"),
    "shape": ("comparison", "location"),
    "scale": ("scale", "location"),
    "shape_ls": ("comparison", "scale"),
    "covariation": ("covariation", "scale"),
    "shape_lsc": ("comparison", "covariation"),
}
SEQUENCES = {
    "LS": ("overall", "location", "shape"),
    "LSS": ("overall", "location", "scale", "shape_ls"),
    "LSCS": ("overall", "location", "scale", "covariation", "shape_lsc"),
    "LSS+": ("overall", "location", "shape", "scale", "shape_ls"),
    "LSCS+": tuple(COMPONENTS),
}


def stages(a: Sample, b: Sample, components: Iterable[str]) -> dict[str, Sample]:
    """The samples that the components are ratios of, each made once."""
    given = {"comparison": a, "reference": b}
    names = dict.fromkeys(name for c in components for name in COMPONENTS[c])
    return {
        name: given[name] if name in given else b.having(move(a, b, name))
        for name in names
    }
