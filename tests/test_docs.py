"""All code in the README, the manual and the docstrings runs.

Nothing here is marked `wide` or `slow`: the quick run must execute every example.
"""

import ast
import doctest
import importlib
import inspect
import pkgutil
import re
import textwrap

import pytest

import plotnine_dist
from tests.support import ROOT, artists, draw, messages, namespace

README = ROOT / "README.md"
PAGES = [README, *sorted(ROOT.glob("docs/*.md"))]
FENCED = re.compile(
    r"(?ms)^ *(?P<fence>```+|~~~+) *(?P<language>[^\n]*)\n(?P<code>.*?)^ *(?P=fence) *$"
)
#: Lines after an empty one that are indented by four spaces, which also marks code.
INDENTED = re.compile(r"(?m)(?<=\n\n)(?: {4}.*\n?)+")
#: The fences that may hold something other than Python.
OTHER_LANGUAGES = {"sh", "text", "{toctree}"}


def python_blocks(text):
    blocks = [found for found in FENCED.finditer(text) if found["language"] == "python"]
    return [textwrap.dedent(block["code"]) for block in blocks]


def is_python(code):
    """Whether text is a Python session, or a program with a call or an import."""
    try:
        nodes = ast.walk(ast.parse(textwrap.dedent(code)))
    except SyntaxError:
        return code.lstrip().startswith(">>>")
    return any(isinstance(n, ast.Call | ast.Import | ast.ImportFrom) for n in nodes)


def blocks_not_run(text):
    """The blocks that `python_blocks` passes over, though they may be Python."""
    fenced = [
        found["code"]
        for found in FENCED.finditer(text)
        if found["language"] != "python"
        and (found["language"] not in OTHER_LANGUAGES or is_python(found["code"]))
    ]
    return fenced + list(filter(is_python, INDENTED.findall(FENCED.sub("", text))))


def docstrings():
    """Those of every module, class, method and function, as doctests."""
    modules = pkgutil.walk_packages(plotnine_dist.__path__, "plotnine_dist.")
    names = ["plotnine_dist", *(module.name for module in modules)]
    finder = doctest.DocTestFinder()
    return [doc for name in names for doc in finder.find(importlib.import_module(name))]


DOCSTRINGS = docstrings()
#: A geom may repeat the example of its stat, which needs to run only once.
EXAMPLES = {
    tuple(example.source for example in doc.examples): doc
    for doc in DOCSTRINGS
    if doc.examples
}


def assert_draws(plot):
    assert any(map(artists, draw(plot).axes))


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if python_blocks(page.read_text("utf-8"))],
    ids=lambda page: page.name,
)
def test_the_code_of_a_page_runs(page, tmp_path, monkeypatch):
    """With only the imports that the reader is shown: the page's, or the index's."""
    monkeypatch.chdir(tmp_path)
    scope = {}
    if page != README:
        (start,) = python_blocks((ROOT / "docs" / "index.md").read_text("utf-8"))
        exec(start, scope)
    with messages():
        for block in python_blocks(page.read_text("utf-8")):
            for node in ast.parse(block).body:
                if not isinstance(node, ast.Expr):
                    exec(ast.unparse(node), scope)
                elif hasattr(shown := eval(ast.unparse(node), scope), "draw"):
                    assert_draws(shown)


@pytest.mark.parametrize("doc", EXAMPLES.values(), ids=lambda doc: doc.name)
def test_the_example_of_a_docstring_runs(doc, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    doc.globs = namespace()
    with messages() as found:
        result = doctest.DocTestRunner(verbose=False).run(doc, clear_globs=False)
        if "plot" in doc.globs:
            assert_draws(doc.globs["plot"])
    assert result.failed == 0
    assert all("missing" in message for message in found)


def test_every_public_name_but_the_scales_has_an_example_that_is_run():
    for name in set(plotnine_dist.__all__) - {"estimators"}:
        text = inspect.getdoc(getattr(plotnine_dist, name))
        sources = tuple(e.source for e in doctest.DocTestParser().get_examples(text))
        assert sources in EXAMPLES if sources else name.startswith("scale_"), name


def test_no_code_on_a_page_escapes_the_run():
    for page in PAGES:
        assert blocks_not_run(page.read_text("utf-8")) == [], page.name


def test_no_code_in_a_docstring_escapes_the_run():
    for doc in DOCSTRINGS:
        text = inspect.cleandoc(doc.docstring)
        assert python_blocks(text) + blocks_not_run(text) == [], doc.name
        assert not any(e.options.get(doctest.SKIP) for e in doc.examples), doc.name


@pytest.mark.parametrize(
    "block",
    [
        "```py\nf(x)\n```",
        "```\nf(x)\n```",
        "```text\nimport f\n```",
        "```sh\n>>> f(x)\n```",
        "```{code-block} python\nf(x)\n```",
        "- Item\n\n  ~~~python3\n  f(x)\n  ~~~",
        "    f(x)",
    ],
)
def test_python_under_another_name_is_noticed(block):
    text = f"Words.\n\n```python\ng(x)\n```\n\n{block}\n\n```sh\npytest -q\n```\n"
    assert python_blocks(text) == ["g(x)\n"]
    assert len(blocks_not_run(text)) == 1


def test_links_lead_somewhere():
    for page in PAGES:
        for link in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / link).exists(), (page.name, link)
