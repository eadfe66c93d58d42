"""Programs written against the release 41d7497, 0.3.5: a band and sums on many rows."""

PROGRAMS = [
    "ggplot(t.loc[t.index.repeat(300)], aes('a', compare='g')) + stat_reldist(band=0.9)",
    "e.mixture_decomposition(*np.random.default_rng(2).normal(size=(2, 80_000, 2)).clip(0))",
]
EARLIER = {}
NEW_DEFAULTS = {}
