"""Columns that only restate the time are left out, and real drift never is."""

import numpy as np
import pandas as pd
import pytest
from plotnine.data import economics, txhousing
from plotnine.exceptions import PlotnineWarning

from plotnine_dist import compare_table

QUICK = {"n_permutations": 19}
pytestmark = pytest.mark.filterwarnings("ignore:.*each value lies in one sample")


def orders(n, start="2019-09-01", days=243):
    """Return the times, the columns that restate them, and the columns that do not."""
    rng = np.random.default_rng(0)

    def up_to(days):
        return pd.to_timedelta(rng.integers(0, days * 86_400, n), "s")

    t = pd.Timestamp(start) + up_to(days)
    months = np.asarray((t.year - t.year.min()) * 12 + t.month)
    restating = {
        "created": t,
        "updated_at": (t + up_to(5)).strftime("%FT%TZ"),
        "m": t.month,
        "q": t.quarter,
        "name": t.month_name(),
        "label": t.strftime("%Y-%m"),
        "first_day": t.strftime("01/%m/%Y"),
        "yr": t.year,
        "yyyymmdd": t.strftime("%Y%m%d").astype(int),
        "unix": t.as_unit("s").asi8 + 0.5,
        "decimal_year": t.year + (t.day_of_year - 1) / 366,
        "months_live": months + 40,
    }
    real = {
        "born": t - up_to(30_000),
        "signed_up": t - up_to(700),
        "birth_month": rng.integers(1, 13, n),
        "rating": rng.integers(1, 6, n),
        "hour": t.hour,
        "price": 100 * months + rng.normal(size=n),  # no two months overlap
        "index": 100 + months**2,  # one value a month
        "version": np.where(months > 12, "v2", "v1"),
    }
    return t, *({k: np.asarray(v) for k, v in d.items()} for d in (restating, real))


def compared(*arguments, **options):
    with pytest.warns(PlotnineWarning, match=r"\(restates the time\).*`variables`"):
        return set(compare_table(*arguments, **options, **QUICK)["variable"])


def test_a_period_leaves_out_what_restates_it(given):
    t, restating, real = orders(1500)
    table = given({"t": np.asarray(t), **restating, **real})
    assert compared(table, "t", period="month") == set(real)
    two = {"reference": "2019-09", "comparison": "2020-03"}
    assert compared(table, "t", period="month", **two) == set(real)
    named = compare_table(table, "t", ["created", "m"], period="month", **QUICK)
    assert set(named["variable"]) == {"created", "m"}


def test_an_engine_that_bins_agrees(read, tmp_path):
    t, restating, real = orders(60_000, "2019-12-01", 90)
    columns = {n: (restating | real)[n] for n in ["updated_at", "unix", "m", "born"]}
    pd.DataFrame({"t": t, **columns}).to_parquet(path := tmp_path / "t.parquet")
    assert compared(read(path), "t", period="month") == {"born"}


MONTHS = {
    "periods": lambda t: t.to_period("M"),
    "first days": lambda t: t.to_period("M").start_time,
    "last days": lambda t: t.to_period("M").end_time.normalize(),
    "ISO days": lambda t: t.strftime("%Y-%m-01"),
    "text": lambda t: t.strftime("%Y-%m"),
    "digits": lambda t: t.year * 100 + t.month,
    "words": lambda t: t.strftime("%b %Y"),
    "names": lambda t: t.month_name(),
    "numbers": lambda t: t.month,
    "quarters": lambda t: t.to_period("Q").astype(str),
}


@pytest.mark.parametrize("form", MONTHS)
def test_compare_may_itself_be_a_month(form):
    t, restating, real = orders(900)
    columns = {n: restating[n] for n in ["created", "updated_at", "q", "name"]}
    data = pd.DataFrame({"month": MONTHS[form](t), **columns, **real})
    assert compared(data, "month") == set(real)


def test_the_keys_of_a_dict_may_be_months():
    t, _, real = orders(900)
    tables = dict(list(pd.DataFrame({"t": t, **real}).groupby(t.strftime("%Y-%m"))))
    assert compared(tables) == set(real)


def test_a_date_is_a_finding_where_the_samples_are_not_times():
    t = orders(300)[0]
    data = pd.DataFrame({"t": t, "arm": np.where(t.year == 2019, 1, 2)})
    assert compare_table(data, "arm", **QUICK)["difference"][0] > 0.9


def test_real_tables_keep_their_trends():
    measures = set(txhousing) - {"year", "month", "date"}
    assert compared(txhousing, "year") == measures
    data = economics.assign(year=economics["date"].dt.year).query("1967 < year < 2015")
    assert compared(data, "date", period="year") == set(economics) - {"date"}
