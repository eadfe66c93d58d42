"""What is recorded of a release's names and programs.

To record one, run `python -P tests/release/recording.py COMMIT` with that release first
on the path. This file uses public names alone, so that it runs on any of them.
"""

import dataclasses
import inspect
import json
import re
import runpy
import sys
import warnings
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import duckdb
import numpy as np
import pandas as pd
import plotnine
import polars as pl

import plotnine_dist

HERE = Path(__file__).parent
_POSITIONS = ["x", "y", "xmin", "xmax", "ymin", "ymax", "xend", "yend", "yintercept"]


def programs_of(release):
    """A release's `PROGRAMS`, `EARLIER` and `NEW_DEFAULTS`."""
    return runpy.run_path(str(HERE / f"programs_{release}.py"))


def scope():
    rng = np.random.default_rng(1)
    i = np.arange(600)
    a = rng.gamma(9, 2, 600) + 4 * (i % 2)
    b, w = a + rng.gamma(9, 2, 600), rng.uniform(0.2, 3, 600)
    s, g = np.where(i % 2, "new", "old"), np.where(i // 2 % 2, "left", "right")
    t = pd.DataFrame({"a": a, "b": b, "w": w, "s": s, "g": g})
    real = t.assign(
        zeros=np.where(i % 3, rng.lognormal(1 + i % 2, 1, 600), 0),
        score=rng.binomial(6, 0.4 + 0.1 * (i % 2)),
        whole=b.round(),
        gaps=np.where(i % 7, a, np.nan),
        flag=a > 20,
        day=pd.Timestamp("2020") + pd.to_timedelta((9 * a).round(), "D"),
        grade=pd.cut(b, [0, 30, 45, 200], labels=["low", "mid", "high"]),
        three=np.array(list("xyz"))[i % 3],
        f=i % 4,
    )
    return {
        **vars(plotnine),
        **vars(plotnine_dist),
        **{"e": plotnine_dist.estimators, "t": t, "a": a, "b": b, "w": w},
        **{name: np.c_[a, b][s == name] for name in ("old", "new")},
        **{"real": real, "study": t.assign(k=i // 10)},
        **{"duckdb": duckdb, "pl": pl, "np": np},
        "groups": plotnine.ggplot(t, plotnine.aes("g", "a")),
        "pair": plotnine.ggplot(t, plotnine.aes("a", "b", compare="s")),
    }


def run(program, earlier, options=()):
    """Each field or column of a program's result, as a few numbers or counts.

    `options` has, by public name, arguments that its every call gets.
    """
    code = re.sub(r"\{(\w+)\}", lambda m: earlier.get(m[1], ""), program)
    names = scope()
    names["e"] = SimpleNamespace(**vars(names["e"]))
    for name in options:
        owner = names if name in names else vars(names["e"])
        owner[name] = partial(owner[name], **options[name])
    result = eval(code, names)
    if isinstance(result, plotnine.ggplot):
        kept = [*type(result.layers[0].stat).CREATES, *_POSITIONS]
        data = plotnine_dist.layer_data(result)
        if "assigned" in data and "significant" in data and "single" in earlier:
            data["component"] = data["assigned"].where(data["significant"], "common")
        result = data[data.columns.intersection(kept)]
    if isinstance(result, pd.DataFrame) and "mean_reference" in result:
        # Three or more categories had no `smd`, as they have no mean.
        result["smd"] = result["smd"].where(result["mean_reference"].notna())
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
    if values.dtype.kind == "M":
        values = (values - np.datetime64(0, "s")) / np.timedelta64(1, "D")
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
    release = sys.argv[1]
    programs = programs_of(release)["PROGRAMS"]
    entries = interface() | {program: run(program, {}) for program in programs}
    lines = (f"{json.dumps(k)}: {json.dumps(entries[k])}" for k in sorted(entries))
    (HERE / f"{release}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
