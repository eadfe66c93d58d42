"""Build the manual: `python -m sphinx -W docs docs/_build`."""

import sys
from importlib.metadata import version as installed
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent))

project = "plotnine-dist"
copyright = "2026, The plotnine-dist developers"
release = installed(project)

extensions = [
    "myst_parser",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx_gallery.gen_gallery",
]
exclude_patterns = ["_build"]
default_role = "py:obj"
myst_heading_anchors = 2

html_theme = "furo"
html_title = project
html_static_path = ["_static"]
html_css_files = ["gallery.css"]

autodoc_typehints = "none"
python_maximum_signature_line_length = 80
toc_object_entries = False
numpydoc_show_class_members = False
templates_path = ["_templates"]

sphinx_gallery_conf = {
    "examples_dirs": "../gallery",
    "gallery_dirs": "examples",
    "filename_pattern": r"\.py",
    "within_subsection_order": "FileNameSortKey",
    "download_all_examples": False,
    "write_computation_times": False,
    "min_reported_time": float("inf"),
    "show_signature": False,
    "thumbnail_size": (480, 320),
    "image_scrapers": ("plot_scraper.scrape",),
    "ignore_repr_types": r"plotnine",
}
