"""The package as a whole: its layout and its exports."""

import ast
import graphlib
import inspect
import os
import re
import subprocess
import sys

import nbformat
import plotnine
import pytest
from nbclient import NotebookClient

import plotnine_dist
from plotnine_dist import extend
from tests.support import ROOT, messages, namespace, pixels

pytestmark = pytest.mark.wide

PACKAGE = ROOT / "plotnine_dist"
#: A folder imports only those on the lines before it.
ORDERS = {
    (): ["estimators", "tables", "grammar", "scales themes", "facets", "stats", "geoms", "summaries", "figures"],
    ("estimators",): ["support", "samples", "values", "chance", "shape", "relative mixture copula columns effects", "evidence", "__init__"],
    ("grammar",): ["compat", "drawing", "scaling", "panels", "hosting", "bases", "groups", "joint", "__init__"],
}  # fmt: skip
SOURCES = sorted(PACKAGE.glob("*/**/*.py"))
PUBLIC = [name for name in plotnine_dist.__all__ if name != "estimators"]


def module_name(path):
    return path.relative_to(ROOT).with_suffix("").parts


def imports(path):
    """The dotted names that a module imports, relative ones made absolute."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = list(module_name(path)[: -node.level]) if node.level else []
            module = node.module.split(".") if node.module else []
            yield from ([*base, *module, alias.name] for alias in node.names)


@pytest.mark.parametrize("parent", ORDERS, ids=str)
def test_imports_run_one_way(parent):
    tiers = {name: i for i, line in enumerate(ORDERS[parent]) for name in line.split()}
    prefix, depth = ("plotnine_dist", *parent), len(parent) + 1
    within = [path for path in SOURCES if module_name(path)[:depth] == prefix]
    assert {module_name(path)[depth] for path in within} == set(tiers)
    for path in within:
        own = module_name(path)[depth]
        for name in imports(path):
            if tuple(name[:depth]) == prefix and name[depth] != own:
                assert tiers[name[depth]] < tiers[own], (path, name)


def test_the_maths_and_the_tables_know_no_plot():
    for path in SOURCES:
        folder = module_name(path)[1]
        for name in imports(path):
            if folder == "estimators":
                assert name[0] not in ("plotnine", "pandas", "matplotlib"), (path, name)
            elif folder == "tables" and name[0] in ("plotnine", "matplotlib"):
                assert name[1] == "exceptions", (path, name)


def test_each_folder_is_small_and_says_what_it_holds():
    for folder in {path.parent for path in SOURCES}:
        assert ast.get_docstring(ast.parse((folder / "__init__.py").read_text()))
        if folder.name not in ("stats", "geoms"):
            assert len(list(folder.glob("[!_]*.py"))) <= 13, folder


def test_no_module_imports_itself_through_others():
    modules = {module_name(path): path for path in SOURCES}
    graph = {
        module: {tuple(n[:i]) for n in imports(path) for i in (-1, None)} & set(modules)
        for module, path in modules.items()
    }
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(SOURCES)


def test_private_imports_are_in_one_module():
    for path in SOURCES:
        private = [
            n
            for n in imports(path)
            if n[0] in ("plotnine", "mizani") and any(part[0] == "_" for part in n)
        ]
        assert bool(private) == (path.name == "compat.py"), (path, private)


def test_only_the_profile_detects_spikes_and_rounding():
    for path in SOURCES:
        detectors = [
            name
            for name in imports(path)
            if name[1:3] == ["estimators", "values"]
            and name[3] in ("spikes", "rounding")
        ]
        assert bool(detectors) == (path.name == "profile.py"), path


def test_every_function_of_a_table_takes_the_same_arguments():
    functions = [getattr(plotnine_dist, name) for name in PUBLIC]
    for function in filter(inspect.isfunction, functions):
        arguments = inspect.signature(function).parameters
        is_result = function is plotnine_dist.compare_overview
        if {"data", "table"} & arguments.keys() and not is_result:
            assert {"weight", "freq"} <= arguments.keys(), function
        if "weight" in arguments and function.__name__ != "condense":
            assert "cluster" in arguments, function
        if "compare" in arguments:  # a dict of tables needs none
            assert arguments["compare"].default is None, function


def test_exports_shadow_nothing_of_plotnines():
    assert not set(plotnine_dist.__all__) & set(dir(plotnine))


def test_importing_changes_no_other_plot_and_loads_nothing_heavy():
    code = """
import sys, plotnine
from plotnine._utils.registry import Registry
before = {name: (cls, dict(vars(cls))) for name, cls in Registry.items()}
loaded = set(sys.modules)
import plotnine_dist
assert all((Registry[n], dict(vars(Registry[n]))) == was for n, was in before.items())
heavy = {"matplotlib", "scipy.stats", "scipy.spatial", "statsmodels", "tqdm"}
assert not heavy & (set(sys.modules) - loaded)
"""
    subprocess.run([sys.executable, "-c", code], check=True, cwd=ROOT)
    # With -OO there are no docstrings, from which the geoms make their own.
    subprocess.run(
        [sys.executable, "-OO", "-c", "import plotnine_dist"], check=True, cwd=ROOT
    )


@pytest.mark.parametrize(
    ("line", "missing"),
    [
        ('ggplot(penguins, aes("species", "body_mass_g", fill="sex")) + geom_mirrored()', 2),
        ('ggplot(penguins, aes("species", "flipper_length_mm")) + geom_sectioned() + theme_sectioned()', 2),
        ('bills + stat_knn_reldens(reference="female") + facet_wrap("species")', 11),
        ('bills + stat_mixdecomp(norm="l2")', 11),
        ('bills + stat_copula_heat() + facet_wrap("species")', 2),
    ],
)  # fmt: skip
def test_each_method_draws_from_one_line(line, missing):
    scope = namespace()
    exec(
        'bills = ggplot(penguins, aes("bill_length_mm", "bill_depth_mm", compare="sex"))',
        scope,
    )
    with messages() as found:
        first, second = (pixels(eval(line, scope)) for _ in range(2))
    assert (first == second).all()
    assert len(found) == 2
    assert f"Removed {missing} rows" in found[0]


def test_a_notebook_shows_figures_and_progress():
    cells = [
        "from plotnine import *\nfrom plotnine.data import faithful\nfrom plotnine_dist import *",
        'ggplot(faithful, aes(y="waiting")) + geom_mirrored()',
        'copula_plot(faithful, ["eruptions", "waiting"], resolution=20)',
        "estimators.support.progress.PROGRESS_DELAY = 0\n"
        "estimators.independence_test(faithful.eruptions, faithful.waiting).p_value",
    ]
    notebook = nbformat.v4.new_notebook(
        cells=list(map(nbformat.v4.new_code_cell, cells))
    )
    environment = {k: v for k, v in os.environ.items() if k != "MPLBACKEND"}
    NotebookClient(notebook, timeout=120).execute(cwd=str(ROOT), env=environment)
    for cell in notebook.cells[1:3]:
        assert any(
            len(out.get("data", {}).get("image/png", "")) > 5000 for out in cell.outputs
        )
    assert "permutations" in str(notebook.cells[3].outputs)
    assert "Warning" not in str(notebook.cells[3].outputs)


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_ctrl_c_stops_a_long_test():
    import signal

    code = """
import signal, sys, numpy as np
sys.stderr.isatty = lambda: True
from plotnine_dist import estimators
signal.signal(signal.SIGINT, signal.default_int_handler)
estimators.cloud_test(*np.random.default_rng(0).normal(size=(2, 500, 2)), n_permutations=100_000)
"""
    with subprocess.Popen(
        [sys.executable, "-c", code], stderr=subprocess.PIPE, cwd=ROOT
    ) as run:
        shown = b""
        while b"permutations" not in shown and run.poll() is None:
            shown += run.stderr.read(1)
        run.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in run.communicate(timeout=60)[1]


def test_the_reference_lists_every_public_name():
    listed = re.findall(
        r"(?m)^   (\w+)$", (ROOT / "docs" / "reference.rst").read_text()
    )
    assert sorted(listed) == sorted(
        [*PUBLIC, *plotnine_dist.estimators.__all__, *extend.__all__]
    )


def test_every_layer_facet_and_figure_is_in_the_gallery():
    code = "".join(p.read_text("utf-8") for p in (ROOT / "gallery").rglob("*.py"))
    names = [
        name
        for name in PUBLIC
        if name.startswith(("geom_", "stat_", "facet_")) or name.endswith("_plot")
    ]
    assert [name for name in names if f"pdist.{name}(" not in code] == []
