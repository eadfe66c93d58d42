"""Programs written against the release 1c26287, and what is recorded of them.

To record a release, run this file with that release first on the path. It uses public
names alone, so that it runs on any of them.
"""

import dataclasses
import inspect
import json
import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import plotnine

import plotnine_dist

RECORD = Path(__file__).with_name("1c26287.json")

#: `{name}` stands for an option in `EARLIER`, which the release itself does not take.
PROGRAMS = [
    "e.pareto_radius(a)",
    "e.pareto_radius(a, weights=w)",
    "e.pareto_density(a, band=0.9, n_resamples=19)",
    "e.pareto_density(a.round(), spread_ties=True, at=[10, 15.2, 20])",
    "e.describe_shape(a)",
    "e.describe_shape(a.round())",
    "e.sectioned_density([a, b], bins=20, sections=6)",
    "e.sectioned_density([a, b], binwidth=2.0, method='kde', peak='group')",
    "e.sectioned_density([a, b], weights=[w, w], bins=30, method='pde')",
    "e.knn_log_ratio(old, new, old[:20], 9)",
    "e.match_moments(old, new, upto='covariation')",
    "e.relative_density(old, new, sequence='LSCS+', n_probes=200)",
    "e.relative_density(old.round(), new[:90], n_probes=200, comparison_weights=w[:300]{eq2})",
    "e.cloud_test(old, new, n_probes=200, n_permutations=19)",
    "e.mixture_decomposition(old, new, norm='l2')",
    "e.mixture_decomposition(old, new, comparison_weights=w[:300], bandwidth=0.4)",
    "e.mixture_test(old, new, n_permutations=19)",
    "e.null_decomposition(old, 'independence')",
    "e.null_decomposition(old, 'uniform')",
    "e.empirical_copula(a, b, resolution=15)",
    "e.empirical_copula(a, b, weights=w, resolution=15)",
    "e.dependence(a, b)",
    "e.dependence(a.round(), b.round(), weights=w)",
    "e.independence_test(a, w, n_permutations=19, resolution=15)",
    "groups + geom_mirrored(draw_quantiles=[0.1, 0.5], box=True, gaussian=False{rough})",
    "groups + aes(fill='s', weight='w') + geom_mirrored(scale='count', min_n=500)",
    "groups + stat_pde(band=0.8, n_resamples=19, radius=2.0, gaussian=True{rough})",
    "ggplot(t, aes('a', 'g', fill='s')) + geom_mirrored(style='split', gaussian=False{rough})",
    "groups + stat_pde(geom='violin', gaussian=False{rough}) + scale_y_log10()",
    "groups + geom_sectioned(bins=25, shift=0.03)",
    "groups + aes(fill='s') + stat_sectioned(binwidth=2, ramp=False) + theme_sectioned()",
    "groups + geom_sectioned(sections=8{flat})",
    "groups + geom_quartiles()",
    "ggplot(t, aes('a', color='g')) + stat_pde_curve(band=0.9, n_resamples=19{rough})",
    "ggplot(t, aes('a', fill='g')) + stat_pde_curve(aes(y=after_stat('count')), position='stack'{rough})",
    "ggplot(t, aes(color='g')) + geom_diagonal(na_rm=True{rough}) + facet_pairs(['a', 'b'])",
    "pair + geom_cloud()",
    "pair + stat_knn_reldens(n_probes=200, variables=['w'], reference='old')",
    "pair + stat_knn_reldens(n_probes=200, alpha_scope='local') + facet_components('LSS')",
    "pair + stat_knn_reldens(n_probes=200, level=0.9, n_permutations=19{single})",
    "pair + geom_point(stat='knn_reldens', n_probes=200, k=12)",
    "ggplot(t, aes('a', compare='s')) + stat_reldist(band=0.9, n_resamples=19)",
    "ggplot(t, aes('a', compare='s')) + stat_reldist(method='bins', component='shape')",
    "pair + stat_mixdecomp(norm='l2') + scale_colour_mixdecomp('paper') + facet_wrap('g')",
    "pair + stat_mixdecomp(level=0.9, n_permutations=19{single})",
    "pair + stat_mixdecomp(null='permutation')",
    "ggplot(t, aes('a', compare='s')) + stat_mixdensity() + scale_fill_mixdecomp()",
    "ggplot(t, aes('a', compare='s')) + stat_mixdensity(show='share')",
    "pair + stat_copula_heat(measure='rho', resolution=12) + scale_fill_copula('rho')",
    "pair + geom_copula_heat(level=0.9, n_permutations=19, resolution=12)",
    "pair + stat_pseudo_obs(ties='random'{own}) + scale_color_copula()",
    "pair + stat_copula_points(resolution=50{own})",
    "pair + stat_dependence(corner='bottom right') + facet_wrap('g')",
    "ggplot(t) + geom_copula_parallel(variables=['a', 'b', 'w'], scaling='rank'{own})",
    "md_plot(t, ['a', 'b'], scaling='robust', ordering='average'{paper}{rough})",
    "ggplot(t, aes('reorder_by_shape(s, a)', 'a')) + geom_mirrored(na_rm=True{paper}{rough})",
    "reldens_plot(t, ['a', 'b', 'w'], 's', n_probes=200, region=dict(a=(10, 20)))",
    "reldens_sequence(t, ['a', 'b'], 's', 'LS', n_probes=200)['shape']",
    "reldens_diagnostic(t, ['a', 'b'], 's', n_probes=200).data",
    "mixdecomp_plot(t, ['a', 'b'], 's', draws=2, null_panel=True)",
    "copula_plot(t, ['a', 'b', 'w'], resolution=12)",
    "copula_plot(t, ['a', 'b'], resolution=12)[1][0]",
    "shape_table(t, ['a', 'b'])",
    "dependence_table(t, ['a', 'b', 'w'])",
]

#: The options that give the release's result where a default has changed since, as
#: docs/upgrading.md lists them.
EARLIER = {
    "single": ", test='single'",
    "own": ", leave_out=False",
    "eq2": ", method='distances'",
    "rough": ", smooth=0",
    "flat": ", smooth=False",
    "paper": ", gaussian='paper'",
}

_POSITIONS = ["x", "y", "xmin", "xmax", "ymin", "ymax", "xend", "yend", "yintercept"]


def scope():
    rng = np.random.default_rng(1)
    i = np.arange(600)
    a = rng.gamma(9, 2, 600) + 4 * (i % 2)
    b, w = a + rng.gamma(9, 2, 600), rng.uniform(0.2, 3, 600)
    s, g = np.where(i % 2, "new", "old"), np.where(i // 2 % 2, "left", "right")
    t = pd.DataFrame({"a": a, "b": b, "w": w, "s": s, "g": g})
    return {
        **vars(plotnine),
        **vars(plotnine_dist),
        **{"e": plotnine_dist.estimators, "t": t, "a": a, "b": b, "w": w},
        **{name: np.c_[a, b][s == name] for name in ("old", "new")},
        "groups": plotnine.ggplot(t, plotnine.aes("g", "a")),
        "pair": plotnine.ggplot(t, plotnine.aes("a", "b", compare="s")),
    }


def run(program, earlier):
    """Each field or column of a program's result, as a few numbers or counts."""
    code = re.sub(r"\{(\w+)\}", lambda m: earlier.get(m[1], ""), program)
    result = eval(code, scope())
    if isinstance(result, plotnine.ggplot):
        kept = [*type(result.layers[0].stat).CREATES, *_POSITIONS]
        data = plotnine_dist.layer_data(result)
        if "assigned" in data and "significant" in data and earlier:
            data["component"] = data["assigned"].where(data["significant"], "common")
        result = data[data.columns.intersection(kept)]
    return {name: summary(value) for name, value in fields(result)}


def fields(result, prefix=""):
    if dataclasses.is_dataclass(result):
        result = {f.name: getattr(result, f.name) for f in dataclasses.fields(result)}
    if not isinstance(result, dict | pd.DataFrame):
        yield prefix or "result", result
        return
    for name, value in result.items():
        yield from fields(value, f"{prefix}.{name}".lstrip("."))


def summary(values):
    """What does not depend on the order of the rows: a count and three moments."""
    values = np.ravel(np.asarray(values))
    if values.dtype.kind not in "fiub":
        return pd.Series(list(map(str, values))).value_counts().sort_index().to_dict()
    x = values[np.isfinite(values)].astype(float)
    moments = [x.mean(), x.std(), np.abs(x).mean()] if len(x) else []
    return [len(x), *(float(f"{moment:.9g}") for moment in moments)]


def interface():
    """Each public name's arguments, with their kinds and defaults, and variables."""
    found = {}
    for module in (plotnine_dist, plotnine_dist.estimators):
        for name in set(module.__all__) - {"estimators"}:
            thing = getattr(module, name)
            arguments = inspect.signature(thing).parameters.values()
            if name.startswith("scale_"):  # the others are plotnine's
                arguments = [p for p in arguments if p.name in ("measure", "palette")]
            stat = getattr(thing, "STAT", None) or thing
            found[name] = {
                "positional": [p.name for p in arguments if p.kind < p.KEYWORD_ONLY],
                "defaults": {p.name: repr(p.default) for p in arguments},
                "computed": sorted(getattr(stat, "CREATES", [])),
            }
    return found


if __name__ == "__main__":
    warnings.simplefilter("error", plotnine.exceptions.PlotnineWarning)
    entries = interface() | {program: run(program, {}) for program in PROGRAMS}
    lines = (f"{json.dumps(k)}: {json.dumps(entries[k])}" for k in sorted(entries))
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n")
