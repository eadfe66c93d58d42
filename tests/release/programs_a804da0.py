"""Programs written against the release a804da0, 0.3.4: large balls and many rows."""

PROGRAMS = [
    "e.knn_log_ratio(*np.random.default_rng(2).normal(size=(3, 3000, 3)), 250)",
    "ggplot(t.loc[t.index.repeat(90)], aes('a', 'b')) + stat_copula_points() + facet_wrap('g', scales='free')",
]
EARLIER = {}
NEW_DEFAULTS = {}
