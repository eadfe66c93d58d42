"""The densities of a mixture decomposition over one variable."""

from __future__ import annotations

import numpy as np
import scipy

from ..samples.sample import Array
from ..samples.ties import Distinct
from ..support.rules import one_of
from ..values.grid import density_grid
from .decomposition import KernelFit, distinctive_share

RULES = {"show": one_of("components", "samples", "share")}


def mixture_curves(
    fit: KernelFit, norm: str, show: str
) -> tuple[Array, dict[str, Array], dict[str, float]]:
    """A grid, the curves on it, and each curve's weight in the mixture.

    The comparison's curve is keyed as the excess, and the reference's as the deficit.
    """
    data = Distinct.of(fit.scaled[:, 0])
    # The curves reach three bandwidths past the data; shares there would be noise,
    # and ranks end with the data.
    margin = 0 if show == "share" or fit.scores else 3
    ends = np.r_[data.values[0] - margin, data.values, data.values[-1] + margin]
    at = density_grid(ends, ends, np.pad(data.mass, 1), 4.0)
    at = np.interp(np.arange(0, len(at) - 0.9, 0.5), np.arange(len(at)), at)
    points = at[:, None]
    f1, f0 = np.maximum(fit.sums(points).T, 1e-200) / fit.kernel_volume(points)
    grid = fit.center[0] + fit.widths[0] * at
    if fit.scores:
        grid = fit.scores[0].inverse(grid)
    if show != "components":
        total = f1 + f0 if show == "share" else 1  # Eq 2.18
        curves = {"excess": f1 / total, "deficit": f0 / total}
        return grid, curves, dict.fromkeys(curves, 0.5)
    apart = distinctive_share(f1, f0, norm)
    apart[apart < 1e-12] = 0  # rounding must not be blown up to a density
    excess, deficit = apart * (f1 > f0), apart * (f0 > f1)
    shares = {"excess": excess, "deficit": deficit, "common": 1 - apart}
    curves = {name: share * (f1 + f0) / 2 for name, share in shares.items()}
    weights = {name: scipy.integrate.trapezoid(f, grid) for name, f in curves.items()}
    # Eqs 2.3 to 2.5, or 2.11 to 2.13
    curves = {name: f / (weights[name] or 1) for name, f in curves.items()}
    return grid, curves, weights
