"""Programs written against the release f276c63, 0.3.1: its new and corrected tests."""

PROGRAMS = [
    "ggplot(real, aes('score', 'zeros', weight='w')) + stat_mixdecomp(null='independence', level=0.95, n_permutations=39)",
    "ggplot(t.loc[t.index.repeat(90)], aes('a', 'b')) + stat_mixdecomp(null='normal', level=0.95, n_permutations=39)",
    "ggplot(t.loc[t.index.repeat(9)], aes('a', 'b', compare='s', weight='w')) + stat_mixdecomp(level=0.95, n_permutations=39, test='single')",
    "ggplot(real) + geom_copula_parallel(variables=['a', 'score', 'zeros', 'b'])",
]
EARLIER = {}
NEW_DEFAULTS = {}
