"""The docs' examples run, and their links lead somewhere."""

import re
import runpy
import shutil
from pathlib import Path

import pytest

from support.files import cli

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NEEDS = {
    "sensor-fusion": ["stonesoup", "matplotlib"],
    "trackeval": ["trackeval"],
    "motmetrics": ["motmetrics"],
    "training": ["torch"],
    "diagnosis": ["pandas", "matplotlib"],
}


def examples(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


# The tutorial's blocks depend on its commands, and have a test of their own.
RUN = [page for page in PAGES if examples(page) and page.stem != "tutorial"]


@pytest.mark.parametrize("page", RUN, ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch):
    for module in NEEDS.get(page.stem, ()):
        pytest.importorskip(module)
    shutil.copytree(ROOT / "examples/competition/reference_data", tmp_path / "gt")
    shutil.copytree(ROOT / "examples/competition/sample_submission", tmp_path / "trackers/mine/data")
    monkeypatch.chdir(tmp_path)
    if "demo/" in "".join(examples(page)):
        pytest.importorskip("motmetrics")
        assert cli("demo", "--copy-to", "demo").status == 0
    names = {}
    for example in examples(page):
        exec(compile(example, str(page), "exec"), names)


@pytest.mark.parametrize(("script", "host"), [("stone_soup", "stonesoup"), ("train_smoother", "torch")])
def test_example_programs_run(script, host):
    pytest.importorskip(host)
    runpy.run_path(str(ROOT / "examples" / f"{script}.py"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]
