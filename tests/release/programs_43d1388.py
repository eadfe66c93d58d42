"""Programs written against the release 43d1388, 0.3.2: its corrected tests."""

PROGRAMS = [
    "ggplot(t, aes('a', 'b', weight='w')) + stat_mixdecomp(null='normal', level=0.95, n_permutations=39)",
    "ggplot(t, aes('a', 'b', compare='s')) + stat_mixdecomp(level=0.95, n_permutations=39, max_points=20)",
    "ggplot(real, aes('score', 'whole')) + stat_copula_points()",
]
EARLIER = {}
NEW_DEFAULTS = {}
