"""The report in a real browser, and its plots."""

import re

import numpy as np
import pytest

from support.browser import Player
from support.data import mot_folders
from support.faults import CERTAIN, write_faults
from support.files import TRUTH, cli, process, text, write, write_benchmark
from support.instances import fractional_instance
from tgospa_adapters._diagnosis.meanings import MEANINGS
from tgospa_adapters._output.report import layout
from tgospa_adapters._output.report.layout import Block, Section
from tgospa_adapters.plots import plot_costs, plot_costs_over_time, plot_timeline
from tgospa_adapters.tables import write_csv
from tgospa_eval import Trajectories, tgospa

pytest.importorskip("matplotlib")
pytest.importorskip("jinja2")

TAGS = "<img src=x onerror=alert(1)><b>$\\bad{$ 猫"


def test_eval_report(tmp_path, browse):
    truth, tracker = write_benchmark(tmp_path, [TAGS, "a", "b"])
    write(tracker / "a.txt", [[t, 50 + k, 900, 900, 9, 9] for t in range(1, 13) for k in range(70)])
    write(tracker / "b.txt", "")
    assert cli("eval", truth, tracker, "--report", tmp_path / "a.html").status == 0
    page = browse(tmp_path / "a.html")
    summary = page.locator(".blocks table")
    names = summary.locator("tbody td:first-child")
    assert names.all_inner_texts() == [TAGS, "a", "b"]
    switches = Player(page, TAGS).rows("Switches")
    assert (switches, page.locator("b, img").count()) == ([["7", "2", "2", "3", "1.00"]], 0)
    assert str(tmp_path) not in page.content()
    assert "b.txt" in page.inner_text(".warnings")
    for expected in ([TAGS, "b", "a"], ["a", "b", TAGS]):  # 1.16, 1.73 and 10.39 sort otherwise as text
        summary.get_by_role("button", name="TGOSPA").click()
        assert names.all_inner_texts() == expected
    assert summary.locator("thead td").first.inner_text() == "COMBINED"
    assert "c=0.5, p=2, gamma=1" in page.inner_text("body")


def test_the_worst_sequence_is_that_with_the_most_cost_per_object(tmp_path, browse):
    """A miss and a false box cost 0.125 each."""
    for name, objects, missed, false in (("large", 12, 8, 0), ("small", 2, 1, 2), ("void", 0, 0, 1100)):
        rows = [[t, 1, 5, 5, 9, 9, 1, 1, 1] for t in range(1, objects + 1)]
        ghosts = [[1, 2 + k, 50, 50 + k, 9, 9, 0.1 + (k > 1001) + (k > 1091), 1, 1] for k in range(false)]
        write(tmp_path / "truth" / f"{name}.txt", rows)
        write(tmp_path / "tracker" / f"{name}.txt", rows[missed:] + ghosts)
    flags = ("--metrics", "tgospa", "--report", tmp_path / "a.html")
    assert cli("diagnose", tmp_path / "truth", tmp_path / "tracker", *flags).status == 0
    page = browse(tmp_path / "a.html")
    bars = page.locator(".twofold a").evaluate_all(
        "all => all.map(a => [a.innerText.split('\\n'),"
        " [...a.querySelectorAll('i')].map(i => i.style.width)])"
    )
    assert [[name, each, float(cost)] for (name, each, cost), _ in bars] == [
        ["small", "0.188", 0.375],
        ["large", "0.0833", 1],
        ["void", "no truth", 137.5],
    ]
    widths = [[float(width[:-1]) for width in parts] for _, parts in bars[:2]]
    assert np.array(widths) == pytest.approx(np.array([[0, 3, 6, 0], [0, 4, 0, 0]]) / 0.09, abs=0.01)

    table = page.locator("section", has_text="By confidence threshold")
    for title, column in (("Rows dropped", 2), ("Min confidence", 1)):
        cells = table.locator(f"td:nth-child({column})")
        ascending = cells.all_inner_texts()
        assert {"none", "1,004"} & {*ascending}
        table.get_by_role("button", name=title).dblclick()
        assert cells.all_inner_texts() == ascending[::-1]
        table.get_by_role("button", name=title).click()


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    """A report with a sequence for each drawn fault, in which a miss costs 0.125 and a switch 0.3."""
    folder = tmp_path_factory.mktemp("faulty")
    flags = ("--gamma", 0.3**0.5, "--metrics", "tgospa", "--report", folder / "a.html")
    assert cli("diagnose", *write_faults(folder), *flags).status == 0
    return folder / "a.html"


def in_view(page, selector):
    box = page.locator(selector).first.bounding_box()
    return box["y"] >= 0 and box["y"] + box["height"] <= page.viewport_size["height"]


def test_the_report_opens_on_the_score_its_causes_and_the_worst_moment(faulty, browse):
    page = browse(faulty)
    player = Player(page)
    assert all(in_view(page, part) for part in (".score", ".causes", ".moments li", ".view", ".controls"))
    assert page.locator("section", has_text="By size").locator("tbody tr").count() == 3
    assert (player.title, player.marked()) == ("never_found", {("truth", "2")})
    bars = page.locator(".causes a").evaluate_all(
        "all => all.map(a => [a.dataset.cause, parseFloat(a.lastElementChild.textContent),"
        " [...a.querySelectorAll('i')].reduce((sum, i) => sum + i.getBoundingClientRect().width, 0)])"
    )
    names, shares, widths = zip(*bars, strict=True)
    assert ({*names}, names[0], sum(shares)) == (CERTAIN, "never_found", pytest.approx(100, abs=0.5))
    assert np.array(widths) / sum(widths) == pytest.approx(np.array(shares) / 100, abs=0.001)

    told = page.evaluate(
        """async () => {
            const found = [], theatre = document.getElementById('theatre');
            for (const link of document.querySelectorAll('.moments:not([data-cause=""]) a')) {
                link.click();
                while (theatre.ariaBusy === 'true') await new Promise(setTimeout);
                found.push([link.innerText, theatre.querySelector('.clip:not([hidden]) .story').innerText]);
            }
            return found;
        }"""
    )
    assert {moment.partition(" in ")[0] for moment, _ in told} == {MEANINGS[name].title for name in CERTAIN}
    for moment, story in told:
        assert story.startswith(f"{moment.partition(' in ')[0]}, {re.search('frames? [^,]*', moment)[0]}.")

    looks = []
    for scheme in ("dark", "light"):
        page.emulate_media(color_scheme=scheme)
        looks.append(page.evaluate("getComputedStyle(document.body).backgroundColor"))
    assert looks == ["rgb(20, 24, 30)", "rgb(255, 255, 255)"]


def test_a_click_on_a_cause_leads_to_its_frame(faulty, browse):
    page, width = browse(faulty), 390
    page.set_viewport_size({"width": width, "height": 800})
    for cause, frame, label in (
        ("gap", 4, "1 gap"),
        ("fragment", 5, "1: 1 → 2"),
        ("duplicate", 3, "× 2 duplicate"),
    ):
        page.locator(f".causes [data-cause={cause}]").click()
        player = Player(page)
        assert (player.title, player.now, label in player.labels()) == (cause, f"frame {frame}", True)
        assert player.find(".story").text_content().startswith(f"{cause.capitalize()}, frame")
        assert page.locator(".moments:visible h2").all_inner_texts() == [cause.capitalize()]
        assert f"#sequence={cause}&frame={frame}&" in page.evaluate("location.hash")
        assert in_view(page, ".clip:not([hidden]) .view")
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    page.go_back()
    Player(page).wait_for("frame 5")
    assert page.locator(".moments:visible h2").all_inner_texts() == ["Fragment"]
    assert in_view(page, ".causes [data-cause=duplicate]")


def test_rows_lead_to_their_worst_moment_and_the_address_keeps_it(faulty, browse):
    page = browse(faulty)
    page.locator(".blocks .bars a", has_text="overhang").click()
    assert (Player(page).title, Player(page).now) == ("overhang", "frame 6")
    page.locator(".blocks tr", has_text="drift").locator("td").last.click()
    player = Player(page)
    assert (player.title, player.now, in_view(page, ".clip:not([hidden]) .view")) == (
        "drift",
        "frame 4",
        True,
    )
    player.press("Escape", "ArrowLeft")
    player.table("Costliest errors").first.click()
    assert (player.now, player.marked()) == ("frame 4", {("truth", "1"), ("estimate", "1")})

    Player(page, "swap").press("n", "ArrowRight", "+")
    boxes = Player(page).boxes()
    address = page.evaluate("location.hash")[1:]
    player = Player(browse(faulty, address=address))
    assert (player.title, player.now, len(player.marked())) == ("swap", "frame 6", 4)
    assert player.boxes() == boxes
    for wrong, lacking in (("sequence=swap&frame=9", "no frame 9"), ("sequence=%22", "no such sequence")):
        page.evaluate("address => location.hash = address", wrong)
        page.get_by_role("alert").get_by_text(lacking).wait_for()


def test_links_to_small_3d_boxes_with_classes_and_times(tmp_path, browse):
    head = ["time", "id", "class", "x", "y", "z", "length", "width", "height", "heading"]
    rows = [
        [t / 2 + 0.25, f"{TAGS}&{k}", kind, 900 + 150 * k, 700, 1, 0.7, 0.6, 1.8, 0]
        for t in range(5)
        for k, kind in enumerate(("bus", "a&b", "a&b"))
    ]
    drifting = [[*row[:3], row[3] + 40 * (k == 7), *row[4:]] for k, row in enumerate(rows[:-1])]
    files = (
        write(tmp_path / "a.csv", text([head, *rows])),
        write(tmp_path / "b.csv", text([head, *drifting])),
    )
    flags = ("--distance", "ground", "-c", 2, "--gamma", 4, "--per-class", "--columns", ",".join(head[3:]))
    assert cli("eval", *files, *flags, "--metrics", "tgospa", "--report", tmp_path / "a.html").status == 0
    page = browse(tmp_path / "a.html")
    page.locator(".blocks tr", has_text="bus").click()
    assert Player(page).title.endswith(": bus")
    page.locator(".causes [data-cause=early_end]").click()
    player, track = Player(page), ("truth", f"{TAGS}&2")
    assert (player.title[-3:], player.now, track in player.marked()) == ("a&b", "time 2.25", True)
    drift, early_end = player.rows("Costliest errors")  # a drift is missed and false, yet one error
    assert (drift[0], early_end[:2]) == ("Drift", ["Early end", "…" + track[1][-9:]])
    assert player.boxes()[track][2] >= 24  # zoomed in, from 4 pixels
    page.locator(".causes [data-cause=drift]").click()
    assert len(Player(page).labels()) == 2  # of the truth and of its estimate, 40 m away


def test_the_player_opens_on_an_error_even_if_localisation_costs_most(tmp_path, browse):
    loose = [[t, track, left + 4, *rest] for t, track, left, *rest in TRUTH if (t, track) != (5, 1)]
    files = write_benchmark(tmp_path, tracker=loose)
    assert cli("eval", *files, "--metrics", "tgospa", "--report", tmp_path / "a.html").status == 0
    page = browse(tmp_path / "a.html")
    assert page.locator(".causes a").first.get_attribute("data-cause") == "localisation"
    assert (Player(page).now, Player(page).labels()) == ("frame 5", ["1 gap"])


def test_a_perfect_tracker_has_no_causes(tmp_path, browse):
    files = write_benchmark(tmp_path, tracker=TRUTH)
    assert cli("eval", *files, "--metrics", "tgospa", "--report", tmp_path / "a.html").status == 0
    page = browse(tmp_path / "a.html")
    assert (Player(page).now, "nothing has any cost" in page.inner_text(".opening")) == ("frame 1", True)


def test_compare_report(tmp_path, browse):
    truth, faulty = write_faults(tmp_path)
    for path in faulty.iterdir():  # perfect, but for a ghost
        ghost = "7,9,900,0,9,9,1,1,1\n" * (path.stem == "gap")
        write(tmp_path / "base" / path.name, (truth / path.stem / "gt/gt.txt").read_text() + ghost)
    (faulty / "ghost.txt").write_text((truth / "ghost/gt/gt.txt").read_text())
    flags = ("--metrics", "tgospa", "--sweep", "--report", tmp_path / "a.html")
    assert cli("compare", truth, tmp_path / "base", faulty, *flags).status == 0
    page = browse(tmp_path / "a.html")
    assert page.locator("section", has_text="Over c and gamma").locator("img, table").count() == 1
    page.locator(".bars a", has_text="Ghost").click()
    player = Player(page)
    assert (player.title, player.now) == ("gap", "frame 7")
    assert not player.find(".listing").first.is_visible()  # so that the tests are not screens away
    assert (player.marked(0), player.marked(1)) == ({("estimate", "9")}, set())
    assert player.story[0].startswith("base: Ghost, frame 7.")
    page.locator(".bars a", has_text="Overhang").click()
    player = Player(page)
    assert (player.now, player.labels(0), player.labels(1)) == ("frame 6", [], ["× 1 overhang"])
    page.locator(".bars a", has_text="Never found").click()
    assert [line.partition(",")[0] for line in Player(page).story] == ["tracker: Never found"]
    assert "never found (" in page.inner_text("body").partition("By cause")[2].partition("It is")[0]


def test_rank_report(tmp_path, browse):
    truth, tracker = write_benchmark(tmp_path)
    lacking = [
        row for row in TRUTH if row[0] > 6
    ]  # better by TGOSPA, which is hard on a switch, but not by MOTA
    other = write_benchmark(tmp_path / "other", tracker=lacking)[1].rename(tmp_path / TAGS)
    assert (
        cli(
            "rank",
            truth,
            other,
            tracker,
            tmp_path / "absent",
            "--gamma",
            1.2,
            "--report",
            tmp_path / "a.html",
        ).status
        == 1
    )
    page = browse(tmp_path / "a.html")
    assert page.locator("table").first.locator("tbody td:nth-child(2)").all_inner_texts() == [TAGS, "tracker"]
    assert "Rejected absent" in page.inner_text("body")
    assert str(tmp_path) not in page.content()
    table = page.locator("section", has_text="MOTA ↑ by sequence")
    assert [row.split("\t") for row in table.locator("tr").all_inner_texts()[1:]] == [
        ["tracker", *["91.67"] * 3],
        [TAGS, *["50.00"] * 3],
    ]
    page.set_viewport_size({"width": 250, "height": 700})
    table.locator(".scroll").evaluate("table => table.scrollLeft = 1000")
    assert table.locator(".scroll").evaluate("table => table.scrollLeft") > 0
    assert table.locator("td").first.bounding_box()["x"] > 0  # the names stay in view


def test_blocks_of_a_page(tmp_path, browse):
    figure = plot_costs({TAGS: tgospa(np.zeros((1, 1, 1)), np.ones((1, 1, 1)), c=2, gamma=1)})
    blocks = [Block(TAGS, layout.picture(figure), half=True), Block("Words", text=TAGS)]
    page = browse(
        write(tmp_path / "a.html", layout.page(TAGS, [TAGS], above=blocks, sections=[Section(TAGS, blocks)]))
    )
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
