"""The report in a real browser, and its plots."""

import numpy as np
import pytest

from support.browser import Player, chromium, visits
from support.data import mot_folders
from support.files import TRACKER, cli, process, write, write_benchmark
from support.instances import fractional_instance
from tgospa_adapters._output import report
from tgospa_adapters._output.report import Block, Section
from tgospa_adapters.plots import plot_costs, plot_costs_over_time, plot_timeline
from tgospa_adapters.tables import write_csv
from tgospa_eval import Trajectories, tgospa

pytest.importorskip("matplotlib")
pytest.importorskip("jinja2")

TAGS = "<img src=x onerror=alert(1)><b>$\\bad{$ 猫"


@pytest.fixture
def browse():
    with chromium() as browser, visits(browser) as visit:
        yield visit


def test_eval_report(tmp_path, browse):
    truth, tracker = write_benchmark(tmp_path, [TAGS, "a", "b"])
    write(tracker / "a.txt", [[t, 50 + k, 900, 900, 9, 9] for t in range(1, 13) for k in range(70)])
    write(tracker / "b.txt", "")
    assert cli("eval", truth, tracker, "--report", tmp_path / "a.html").status == 0
    page = browse(tmp_path / "a.html")
    summary = page.locator("table").first
    names = summary.locator("tbody td:first-child")
    assert names.all_inner_texts() == [TAGS, "a", "b"]
    switches = Player(page, TAGS).rows("Switches")
    assert (switches, page.locator("b, img").count()) == ([["7", "2", "2", "3", "1.00"]], 0)
    widths = np.array([bar.bounding_box()["width"] for bar in page.locator(".bar i").all()]).reshape(3, 4)
    costs = np.array([[0.23, 0.125, 0, 1], [0, 3, 105, 0], [0, 3, 0, 0]])
    assert widths / widths.max() == pytest.approx(costs / 105, abs=1e-4)
    for expected in ([TAGS, "b", "a"], ["a", "b", TAGS]):  # 1.16, 1.73 and 10.39 sort otherwise as text
        summary.get_by_role("button", name="TGOSPA").click()
        assert names.all_inner_texts() == expected
    assert summary.locator("tfoot td").first.inner_text() == "COMBINED"
    assert "c=0.5, p=2, gamma=1" in page.inner_text("body")


def test_rank_report(tmp_path, browse):
    truth, tracker = write_benchmark(tmp_path)
    other = write_benchmark(tmp_path / "other", tracker=TRACKER[9:])[1].rename(tmp_path / TAGS)
    assert (
        cli("rank", truth, other, tracker, tmp_path / "absent", "--report", tmp_path / "a.html").status == 1
    )
    page = browse(tmp_path / "a.html")
    assert page.locator("table").first.locator("tbody td:nth-child(2)").all_inner_texts() == ["tracker", TAGS]
    assert "Rejected absent" in page.inner_text("body")


def test_blocks_of_a_page(tmp_path, browse):
    figure = plot_costs({TAGS: tgospa(np.zeros((1, 1, 1)), np.ones((1, 1, 1)), c=2, gamma=1)})
    blocks = [Block(TAGS, report.picture(figure), half=True), Block("Words", text=TAGS)]
    page = browse(write(tmp_path / "a.html", report.page(TAGS, blocks, [Section(TAGS, blocks)], [TAGS])))
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True, True]
    assert (page.inner_text("body").count(TAGS), page.locator("b").count()) == (7, 0)


def test_a_report_does_not_wait_for_matplotlib(tmp_path):
    prelude = "import atexit; atexit.register(lambda: print('matplotlib' in sys.modules))"
    run = process("eval", *write_benchmark(tmp_path), "--metrics", "tgospa", "--report", "-", prelude=prelude)
    assert run.out.endswith("</html>False\n")


def test_the_mot17_report_is_small(tmp_path):
    run = cli(
        "eval",
        *mot_folders("MOT17-train", "MPNTrack"),
        "--metrics",
        "tgospa",
        "--report",
        tmp_path / "a.html",
    )
    assert run.status == 0
    assert (tmp_path / "a.html").stat().st_size < 3_000_000


def test_plots_show_the_whole_cost():
    truth, estimate, options = fractional_instance()
    result = tgospa(truth, estimate, **options)
    assert sum(bar.get_width() for bar in plot_costs({"a": result}).axes[0].patches) == pytest.approx(
        result.cost
    )
    values, edges, _ = plot_costs_over_time(result).axes[0].patches[-1].get_data()
    assert values @ np.diff(edges) == pytest.approx(result.cost)
    bars = [path.get_extents() for path in plot_timeline(result).axes[0].collections[1].get_paths()]
    assert sum(bar.width * bar.height for bar in bars) == pytest.approx(0.84 * result.num_matches)


@pytest.mark.parametrize("existence", [None, [0.5]])
def test_plots_show_existence_only_where_it_was_given(existence):
    result = tgospa(
        Trajectories([1], [1], [0]), Trajectories([1], [1], [1], existence=existence), c=2, gamma=1
    )
    bars, stairs = (figure.axes[0] for figure in (plot_costs({"a": result}), plot_costs_over_time(result)))
    assert sum(bar.get_width() for bar in bars.patches) == pytest.approx(result.cost)
    assert stairs.patches[-1].get_data().values.sum() == pytest.approx(result.cost)
    for axes in (bars, stairs):
        assert axes.get_legend_handles_labels()[1][4:] == ["existence"] * bool(existence)


@pytest.mark.parametrize("frames", [[], [5, 10**15]])
def test_plots_of_empty_and_of_sparse_sequences(tmp_path, frames):
    tracks = Trajectories(frames, ["$a"] * len(frames), [0.0] * len(frames))
    result = tgospa(tracks, tracks, c=1, gamma=1)
    for figure in (plot_costs({"a": result}), plot_costs_over_time(result), plot_timeline(result)):
        figure.savefig(tmp_path / "a.pdf")
        assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")


def test_a_table_as_csv(tmp_path):
    result = tgospa(Trajectories([1], ["=A1"], [0]), Trajectories([1], [-4], [0.5]), c=1, gamma=1)
    write_csv(result.breakdown().spans, tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_text().splitlines() == [
        "truth_id,estimate_id,first_frame,last_frame,share,matches,localisation",
        "'=A1,-4,1,1,1.0,1.0,0.25",
    ]
