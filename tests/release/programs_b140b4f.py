"""Programs written against the release b140b4f: its new names and options."""

PROGRAMS = [
    "explain(groups + geom_mirrored(smooth=0.5)).query('choice != \"smooth\"')[['layer', 'group', 'choice']]",
    "explain(pair + stat_mixdecomp())[['layer', 'choice', 'why']]",
    "e.sectioned_density([a, b], bins=list(range(0, 101, 4)))",
    "e.sectioned_density([a, [*b, 1e5]])",
    "md_plot(real, ['zeros', 'a'], transform=dict(zeros='signed_log', a='log10'))",
    "compare_table(dict(one=real[['flag', 'a']], two=real[['flag', 'a']].astype('float32')), n_permutations=39)",
]
EARLIER = {}
NEW_DEFAULTS = {}
