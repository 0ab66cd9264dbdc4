"""The docs' examples run, and their links lead somewhere."""

import ast
import re
import runpy
import shutil
from pathlib import Path

import pytest

import tgospa_adapters
from support.files import cli
from tgospa_adapters import InputError, InputWarning
from tgospa_adapters._formats import NAMES
from tgospa_adapters._messages import CODES
from tgospa_adapters._rules import RULES
from tgospa_adapters._settings import OPTIONS
from tgospa_eval._internal import DISTANCES, PRESETS, SOLVERS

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


def first_cells(page, heading):
    """The names in backquotes in the first column of the table that has this heading."""
    table = (ROOT / "docs" / page).read_text(encoding="utf-8").partition(f"\n| {heading} |")[2]
    rows = table.partition("\n\n")[0].splitlines()[2:]
    return sorted(name for row in rows for name in re.findall(r"`(.*?)`", row.split("|")[1]))


@pytest.mark.parametrize(
    ("page", "heading", "names"),
    [
        ("benchmarks.md", "`--benchmark`", RULES),
        ("formats.md", "Format", {*NAMES} - {"auto"}),
        (
            "formats.md",
            "Option | Default",
            [known.flags[0] for known in OPTIONS.values() if known.group == "limits"],
        ),
        ("metric.md", "Name", [*DISTANCES, "center"]),
        ("metric.md", "Preset", PRESETS),
        ("solvers.md", "Name", SOLVERS),
    ],
)
def test_tables_list_all_there_is(page, heading, names):
    assert first_cells(page, heading) == sorted(names)


def test_the_page_of_messages_lists_every_code():
    warnings, errors = set(), set()
    for file in Path(tgospa_adapters.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call):
                called = ast.unparse(node.func)
                given = [keyword.value for keyword in node.keywords if keyword.arg == "code"]
                is_note = re.search(r"\b(Note|Symptom|Fault|Swapped|source\.warn)\b|^kind$", called)
                if is_note or called == "refusal":
                    given = node.args[:1]
                codes = {value.value for value in given if isinstance(value, ast.Constant)}
                is_error = "InputWarning" not in called and not is_note
                (errors if is_error else warnings).update(codes)
    warnings = warnings - {InputError().code} | {InputWarning().code}
    assert first_cells("messages.md", "Code | What was seen") == sorted(CODES) == sorted(warnings)
    assert first_cells("messages.md", "Code | What is wrong") == sorted(errors | {InputError().code})
