"""Redraw the pictures in docs/images: the tour, and each page's from its own code."""

import ast
import contextlib
import re
import runpy
import warnings
from pathlib import Path

from plotnine.exceptions import PlotnineWarning

DOCS = Path(__file__).resolve().parent
#: A block of code, and the picture that follows it.
PICTURED = re.compile(r"```python\n([^`]*)```\n\n!\[.*\]\(images/(.*)\)")
IMPORTS = "\n".join(
    f"from {name} import *" for name in ("plotnine", "plotnine.data", "plotnine_dist")
)

warnings.simplefilter("ignore", PlotnineWarning)
with contextlib.chdir(DOCS / "images"):
    runpy.run_path(str(DOCS.parent / "gallery" / "tour.py"))
    for page in DOCS.glob("*.md"):
        for code, name in PICTURED.findall(page.read_text(encoding="utf-8")):
            *statements, last = ast.parse(f"{IMPORTS}\n{code}").body
            scope = {}
            exec("\n".join(map(ast.unparse, statements)), scope)
            eval(ast.unparse(last), scope).save(name, dpi=100, verbose=False)
