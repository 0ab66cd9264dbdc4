"""The manual as a site. `make docs` builds it, and fails on a link that leads nowhere."""

from tgospa_eval import __version__

project, release = "tgospa-eval", __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme, html_show_copyright = "furo", False
myst_heading_anchors = 3

default_role = "literal"  # docstrings mark code with single backticks, as Markdown does
autodoc_default_options = {"members": True, "member-order": "bysource"}
autodoc_mock_imports = ["motmetrics", "stonesoup", "torch"]
autodoc_typehints = "none"
napoleon_use_ivar = True
