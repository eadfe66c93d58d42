"""Programs written against the release 1f0ccbc, 0.3.3: its paths for many rows."""

PROGRAMS = [
    "ggplot(t.loc[t.index.repeat(180)], aes('a', 'b')) + stat_copula_tail(n_resamples=19)",
    "ggplot(real.loc[real.index.repeat(40)]) + geom_copula_parallel(variables=['a', 'score', 'zeros', 'b'])",
    "ggplot(real.loc[real.index.repeat(40)], aes('score', 'whole', compare='s')) + stat_knn_reldens(component='scale', n_probes=300)",
    "shape_table(real.loc[real.index.repeat(40)], ['a', 'score', 'zeros'])",
]
EARLIER = {}
NEW_DEFAULTS = {}
