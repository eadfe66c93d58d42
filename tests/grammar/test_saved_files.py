"""Tables as people save them, through `pandas.read_csv` with its defaults."""

import io

import pandas as pd
import pytest
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError

from plotnine_dist import layer_data, md_plot, stat_mixdecomp
from tests.layers import assert_same, table
from tests.support import messages

CLEAN = table(120)[["s", "a", "b"]].round(2)
USES = {
    "md_plot": lambda data: layer_data(md_plot(data, ["a", "b"])),
    "layer": lambda data: layer_data(
        ggplot(data, aes("a", "b", compare="s")) + stat_mixdecomp()
    ),
}
each = pytest.mark.parametrize("use", USES.values(), ids=USES)


def read(text):
    return pd.read_csv(io.StringIO(text))


@each
@pytest.mark.parametrize(
    "text",
    [
        "\ufeff" + CLEAN.to_csv(index=False, lineterminator="\r\n"),
        CLEAN.to_csv(index=False, quoting=1),
        CLEAN.to_csv(index=False, lineterminator=",\n"),
        CLEAN.to_csv(),
    ],
    ids=["mark and CRLF", "quoted", "trailing separator", "row numbers"],
)
def test_harmless_forms_give_the_clean_result(use, text):
    assert_same(use(read(text)), use(CLEAN))


@pytest.mark.parametrize("use", [*USES.values(), md_plot])
@pytest.mark.parametrize(
    "options", [{"sep": ";"}, {"sep": "\t"}, {"sep": ";", "decimal": ","}]
)
def test_another_separator_is_named(use, options):
    with pytest.raises(PlotnineError, match="read it with `sep="):
        use(read(CLEAN.to_csv(index=False, float_format="%.2f", **options)))


@each
def test_a_title_above_the_header_is_named(use):
    with pytest.raises(PlotnineError, match="skiprows"):
        use(read("Report,,\n" + CLEAN.to_csv(index=False)))


@each
def test_a_total_row_is_pointed_out(use):
    text = (
        CLEAN.to_csv(index=False) + f"old,{CLEAN['a'].sum():.2f},{CLEAN['b'].sum():.2f}"
    )
    with messages() as found:
        use(read(text))
    assert "last row of 'a', 'b' is the sum" in found[0]
