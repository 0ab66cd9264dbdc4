"""The tutorial, block by block, as a reader would follow it."""

import re
import shlex
from importlib.metadata import metadata
from pathlib import Path

import pytest

from support.files import cli
from tgospa_eval import __version__

ROOT = Path(__file__).parents[1]


def blocks(page):
    return re.findall(
        r"^```(\w+)\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


def test_every_block_runs_and_prints_what_it_says(tmp_path, monkeypatch):
    for module in ("motmetrics", "jinja2"):
        pytest.importorskip(module)
    monkeypatch.chdir(tmp_path)
    (_, install), *rest = blocks("docs/tutorial.md")
    # Installing needs a fresh environment, so .ci/run runs this line itself.
    extras = re.fullmatch(r'pip install "\.\[(.*)\]"\n', install)[1]
    assert set(extras.split(",")) <= set(metadata("tgospa-eval").get_all("Provides-Extra"))
    printed = ""
    for kind, block in rest:
        if kind == "python":
            exec(block, {})
        elif kind == "text":
            assert printed.startswith(block)
        else:
            for program, *words in map(shlex.split, block.splitlines()):
                if "MOT17/train" in words:  # the reader's own data, for which the demo's stands in
                    own = {"MOT17/train": "demo/gt", "my_tracker": "demo/tracker", "*FRCNN": "TUD*"}
                    words = [*(own.get(word, word) for word in words), "--ignore", "length-unknown"]
                run = cli(*words)
                assert (program, run.status, "warning" in run.err) == ("tgospa", 0, False), run.err
                printed = run.out
    assert re.search(r"Joined( & \\textbf\S+){5}", Path("table.tex").read_text(encoding="utf-8"))
    assert Path("report.html").exists()


def test_the_readme_shows_the_demos_table():
    pytest.importorskip("motmetrics")
    assert cli("demo").out.startswith(dict(blocks("README.md"))["text"])


def test_the_citation_has_this_version():
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
