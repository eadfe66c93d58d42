"""Time every layer, figure and summary at three sizes: `python tests/benchmarks/sweep.py`.

The cases come from the package's exports and their arguments, so a new one is swept
with no change here. Each runs in a process of its own, on Linux, and plots are saved
as PNG. Memory is how far that process grows.
"""

import argparse
import cProfile
import importlib
import inspect
import io
import multiprocessing
import pstats
import re
import sys
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import plotnine as p9

sys.path.insert(0, str(Path(__file__).parents[2]))

import plotnine_dist as pdist
from tests.benchmarks.speed import is_in_doubt
from tests.layers import DISTINCT

SIZES = (10_000, 100_000, 1_000_000)
#: The most growth in a step; memory, as a multiple of the input or else in bytes; share
#: of `geom_point`'s time; and cost of an option of chance, at the middle size.
GROWTH, TIMES_INPUT, BYTES, OF_POINTS, OF_PLAIN = 12, 15, 500e6, 1 / 3, 4
#: With `--smaller`: at none of these sizes may a case take over twice its time at the last.
SMALLER, OF_LARGER = (2000, 5000, 20_000, 49_000, 100_000), 2
#: A case that is close to a target or misses it is timed anew, as the best of so many
#: turns, which `geom_point` gets too. One busy moment can double a single time.
TURNS = 3
VARIABLES = list("abcde")
#: For each argument that costs time, what is tried.
COSTLY = {
    "band": [{"band": 0.9}],
    "level": [{"level": 0.95}],
    "null": [{"null": "normal"}],
    "measure": [{"measure": "density"}],
    "sequence": [{"sequence": "LSS"}],
    "variables": [{"variables": VARIABLES}],
}
#: The arguments that ask what chance gives. Each is also tried with clusters.
CHANCE = {"band", "level", "n_permutations"}
#: These take no table. The first three act on a plot or result that is swept.
NO_TABLE = {"explain", "layer_data", "compare_overview", "in_panels"}


def table(n, kind):
    """Five normal variables, two samples, ten groups, and clusters of 50 rows."""
    values = np.random.default_rng(n).normal(size=(n, len(VARIABLES)))
    rows = pd.DataFrame(np.round(3 * values) if kind == "tied" else values)
    cluster = np.arange(n) // 50
    return rows.set_axis(VARIABLES, axis=1).assign(
        s=pd.Categorical.from_codes(cluster % 2, ["old", "new"]),
        g=pd.Categorical.from_codes(cluster % 10, list("ABCDEFGHIJ")),
        k=cluster,
    )


@dataclass(frozen=True)
class Case:
    name: str
    options: dict
    #: From a table and the options to a plot, or any other result.
    make: Callable

    @property
    def label(self):
        shown = {**self.options}
        if "variables" in shown:
            shown["variables"] = len(shown["variables"])
        return f"{self.name}({', '.join(f'{k}={v!r}' for k, v in shown.items())})"

    @property
    def plain(self):
        """The label of the same without what chance gives."""
        options = {
            k: v for k, v in self.options.items() if k not in {*CHANCE, "cluster"}
        }
        return Case(self.name, options, self.make).label

    def run(self, rows):
        result = self.make(rows, **self.options)
        if isinstance(result, dict):  # a figure for each component, on one estimate
            result = result["overall"]
        if hasattr(result, "draw"):
            result.save(io.BytesIO(), format="png", verbose=False)


def layer_plot(layer, rows, cluster=None, **options):
    mapping = layer.mapping() | ({"cluster": cluster} if cluster else {})
    if layer.needs_variables:
        options = {"variables": ["a", "b"]} | options
    if layer.compares and "null" in options:
        del mapping["compare"]
    plot = p9.ggplot(rows, p9.aes(**mapping)) + layer.make(**options)
    return plot + pdist.facet_pairs(["a", "b"]) if layer.needs_matrix else plot


def called(function, rows, **options):
    """With what it needs of the table, by the names of its arguments."""
    given = {
        "data": rows,
        "table": rows,
        "compare": "s",
        "variables": ["a", "b"],
        "values": ["a", "b"] if function is pdist.condense else rows["a"],
        "groups": rows["g"],
    }
    if function is pdist.tour:
        cloud = pdist.stat_knn_reldens(variables=VARIABLES, projection="best")
        return function(p9.ggplot(rows, p9.aes(compare="s")) + cloud, frames=2)
    if "null" in options:
        del given["compare"]
    arguments = inspect.signature(function).parameters
    return function(**{k: v for k, v in given.items() if k in arguments} | options)


def option_sets(arguments):
    """No option, each costly one, and each of chance with clusters too."""
    found = [{}]
    for name in arguments:
        default = arguments[name].default
        if name != "measure" or "resolution" in arguments:  # that of a copula
            found += [one for one in COSTLY.get(name, ()) if one[name] != default]
    if "null" in arguments and "level" in arguments:
        found.append({"null": "normal", "level": 0.95})
    if {"bandwidth", "variables", "level"} <= arguments.keys():  # the largest grid
        found += [
            {"variables": VARIABLES[:3], **more} for more in ({}, {"level": 0.95})
        ]
    if "n_permutations" in arguments and arguments["n_permutations"].default is None:
        found.append({"n_permutations": 199})
    tested = [one for one in found if CHANCE & one.keys()]
    if not tested and CHANCE & arguments.keys():
        tested = [{}]
    return found + [one | {"cluster": "k"} for one in tested]


def cases():
    found = []
    for layer in DISTINCT:
        if layer.stat:  # the others draw the rows of a stat, and are swept with it
            make, name = partial(layer_plot, layer), layer.make.__name__
            found += [Case(name, one, make) for one in option_sets(layer.options)]
    for name in pdist.__all__:
        function = getattr(pdist, name)
        is_style = name.startswith(("scale_", "theme_"))
        if inspect.isfunction(function) and name not in NO_TABLE and not is_style:
            arguments = inspect.signature(function).parameters
            make = partial(called, function)
            found += [Case(name, one, make) for one in option_sets(arguments)]
    return found


def resident_bytes(field):
    return 1024 * int(Path("/proc/self/status").read_text().split(field)[1].split()[0])


def measured(case, rows, answer):
    Path("/proc/self/clear_refs").write_text("5")  # which starts the peak anew
    before, times = resident_bytes("VmRSS:"), []
    while not times or (len(times) < 2 and times[0] < 2):
        start = time.perf_counter()
        case.run(rows)
        times.append(time.perf_counter() - start)
    answer.send((min(times), resident_bytes("VmHWM:") - before))


def seconds_and_bytes(case, rows, patience):
    """Infinite if it takes longer than `patience`, and NaN if it fails."""
    context = multiprocessing.get_context("fork")
    question, answer = context.Pipe(duplex=False)
    process = context.Process(target=measured, args=(case, rows, answer))
    process.start()
    process.join(patience)
    if process.is_alive():
        process.kill()
        return np.inf, np.nan
    return question.recv() if question.poll() else (np.nan, np.nan)


def best_of(turns, runs, patience):
    """For each run, a case and its rows, the least seconds and the most bytes."""
    found = [[seconds_and_bytes(*run, patience) for run in runs] for _ in range(turns)]
    return np.min(found, axis=0)[:, 0], np.max(found, axis=0)[:, 1]


def shares_of_targets(times, points, plain):
    """Each figure of time over the most that it may be. `plain` has one time or none."""
    with np.errstate(invalid="ignore"):  # two sizes may both have run out of patience
        growth = np.max(times[1:] / times[:-1])
    shares = {"growth": growth / GROWTH, "time": times[-1] / (OF_POINTS * points)}
    if len(plain):
        shares["chance"] = times[1] / (OF_PLAIN * plain[0])
    return shares


def scatter(rows):
    return p9.ggplot(rows, p9.aes("a", "b")) + p9.geom_point()


def sweep(kind, chosen, patience):
    tables = [table(n, kind) for n in SIZES]
    peer = Case("geom_point", {}, scatter)
    (points,), _ = best_of(TURNS, [(peer, tables[-1])], None)
    print(f"\n{kind}: `geom_point` takes {points:.3g} s for {SIZES[-1]:,} rows\n")
    sizes = " | ".join(f"{n:,}" for n in SIZES)
    print(f"| case | {sizes} rows (s) | peak (MB) | misses |\n{'|---' * 6}|")
    most_bytes = max(TIMES_INPUT * tables[-1].memory_usage().sum(), BYTES)
    by_label, met = {case.label: case for case in cases()}, 0
    for case in chosen:
        runs = [(case, rows) for rows in tables]
        if case.plain != case.label:
            runs.append((by_label[case.plain], tables[1]))
        for turns in (1, TURNS):
            seconds, peaks = best_of(turns, runs, patience)
            times, plain = np.split(seconds, [len(SIZES)])
            shares = shares_of_targets(times, points, plain)
            if not any(is_in_doubt(share, 1) for share in shares.values()):
                break
        memory = peaks[len(SIZES) - 1]
        shares["memory"] = memory / most_bytes
        missed = [name for name, share in shares.items() if not share <= 1]
        met += not missed
        cells = [f"`{case.label}`", *(f"{t:.2f}" for t in times), f"{memory / 1e6:.0f}"]
        print("|", " | ".join([*cells, ", ".join(missed)]), "|", flush=True)
    print(f"\n{met} of {len(chosen)} meet every target.")


def smaller(kind, chosen, patience):
    """Print each case's longest time on fewer rows, over that on 100,000."""
    tables, met = [table(n, kind) for n in SMALLER], 0
    print(
        f"\n| case, {kind} | slowest size | over {SMALLER[-1]:,} rows |\n{'|---' * 3}|"
    )
    for case in chosen:
        for turns in (1, TURNS):
            seconds, _ = best_of(turns, [(case, rows) for rows in tables], patience)
            if not is_in_doubt(ratio := seconds[:-1].max() / seconds[-1], OF_LARGER):
                break
        met += ratio <= OF_LARGER
        size = SMALLER[seconds[:-1].argmax()]
        print(f"| `{case.label}` | {size:,} | {ratio:.2f} |", flush=True)
    print(f"\n{met} of {len(chosen)} take at most {OF_LARGER} times as long.")


def profile(kind, chosen):
    """Print where each case spends its time at the largest size."""
    rows = table(SIZES[-1], kind)
    for case in chosen:
        profiler = cProfile.Profile()
        profiler.runcall(case.run, rows)
        print(case.label)
        pstats.Stats(profiler).sort_stats("cumulative").print_stats("plotnine", 45)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="a pattern for the cases")
    parser.add_argument("--kind", choices=["continuous", "tied"], help="this alone")
    parser.add_argument("--patience", type=float, default=60, help="seconds for a run")
    parser.add_argument("--profile", action="store_true", help="show where time goes")
    parser.add_argument("--smaller", action="store_true", help="time fewer rows")
    arguments = parser.parse_args()
    matplotlib.use("Agg")
    warnings.simplefilter("ignore", p9.exceptions.PlotnineWarning)
    chosen = [case for case in cases() if re.search(arguments.only, case.label)]
    # What loads at first use is loaded once, before any process is timed.
    pdist.reldens_plot(table(200, "tied"), ["a", "b"], "s", n_probes=50).draw()
    importlib.import_module("scipy.stats")
    for kind in [arguments.kind] if arguments.kind else ["continuous", "tied"]:
        if arguments.profile:
            profile(kind, chosen)
        elif arguments.smaller:
            smaller(kind, chosen, arguments.patience)
        else:
            sweep(kind, chosen, arguments.patience)


if __name__ == "__main__":
    main()
