"""Redraw the pictures in docs/images: the tour, and each page's from its own code.

`python docs/make_images.py tutorial print` redraws only those pages' pictures.
"""

import ast
import contextlib
import re
import runpy
import sys
import warnings
from pathlib import Path

from plotnine.exceptions import PlotnineWarning

DOCS = Path(__file__).resolve().parent
#: A block of code, and the name of the picture that follows it, if one does.
BLOCK = re.compile(r"```python\n([^`]*)```(?:\n\n!\[.*\]\(images/(.*)\))?")
IMPORTS = "\n".join(
    f"from {name} import *" for name in ("plotnine", "plotnine.data", "plotnine_dist")
)


def draw_pictures(page):
    """Save each pictured block's last expression. It may use earlier blocks' names."""
    blocks, scope = BLOCK.findall(page.read_text(encoding="utf-8")), {}
    while blocks and not blocks[-1][1]:
        blocks.pop()
    exec(IMPORTS, scope)
    for code, name in blocks:
        nodes = ast.parse(code).body
        # Bare expressions only show or save a result, so they are not run.
        statements = [node for node in nodes if not isinstance(node, ast.Expr)]
        exec("\n".join(map(ast.unparse, statements)), scope)
        if name:
            eval(ast.unparse(nodes[-1]), scope).save(name, dpi=100, verbose=False)


warnings.simplefilter("ignore", PlotnineWarning)
named = [DOCS / f"{name}.md" for name in sys.argv[1:]]
with contextlib.chdir(DOCS / "images"):
    if not named:
        runpy.run_path(str(DOCS.parent / "gallery" / "tour.py"))
    for page in named or DOCS.glob("*.md"):
        draw_pictures(page)
