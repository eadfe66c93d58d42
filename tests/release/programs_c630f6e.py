"""Programs written against the release c630f6e, 0.3.0: its new names and defaults."""

PROGRAMS = [
    "groups + geom_mirrored()",
    "groups + geom_halfeye(intervals=(0.5, 0.9), point='mean')",
    "groups + geom_raincloud(labels=False, point_size=1)",
    "ggplot(real, aes('zeros', compare='s')) + stat_reldist()",
    "ggplot(real, aes('zeros', compare='s')) + stat_mixdensity()",
    "ggplot(study, aes('a', cluster='k')) + stat_pde_curve(band=0.9, n_resamples=39)",
    "ggplot(study, aes('a', compare='s', cluster='k')) + stat_reldist(band=0.9, n_resamples=39)",
    "pair + stat_knn_reldens(n_probes=300)",
    "pair + geom_ratio_map()",
    "pair + stat_mixdecomp(max_rows=300)",
    "ggplot(t, aes('a', 'b', compare='s', weight='w')) + stat_mixdecomp(level=0.95, n_permutations=39, test='single')",
    "ggplot(t, aes('a', 'b', weight='w')) + stat_mixdecomp(null='independence', level=0.95, n_permutations=39)",
    "ggplot(study, aes('a', 'b', cluster='k')) + stat_mixdecomp(null='normal', level=0.95, n_permutations=39)",
    "ggplot(t, aes('a', 'b')) + stat_copula_heat(measure='density', resolution=20)",
    "ggplot(real, aes('score', 'zeros')) + stat_copula_tail(n_resamples=39)",
    "ggplot(real, aes('score', 'zeros')) + stat_dependence()",
    "compare_table(study, 's', ['a', 'b'], cluster='k', n_permutations=39)",
    "compare_table(real, 'day', ['b', 'score'], period='month', n_permutations=39)",
    "dependence_table(study, ['a', 'b'], cluster='k', n_permutations=39)",
    "shape_table(study, ['a', 'b'], cluster='k')",
    "explain(compare_plot(real, 's', n_permutations=39))[['layer', 'choice']]",
    "e.difference_test(new, old, comparison_clusters=np.arange(300), reference_clusters=np.arange(300), n_permutations=39)",
    "e.mixture_test(new, old, comparison_clusters=np.arange(300) // 5, reference_clusters=100 + np.arange(300) // 5, n_permutations=39)",
    "e.independence_test(a, b, clusters=np.arange(600) // 10, n_permutations=39)",
]
EARLIER = {}
NEW_DEFAULTS = {}
