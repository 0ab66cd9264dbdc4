"""The report's player in a real browser: what it draws is what the breakdown says."""

import numpy as np
import pytest

from support.browser import Player, unpacked
from support.files import TRACKER, TRUTH, changed, text, write, write_benchmark
from support.instances import fractional_instance
from tgospa_adapters import evaluate
from tgospa_adapters._output.report import page, playback, playback_clips

pytest.importorskip("matplotlib")
pytest.importorskip("jinja2")
pytestmark = pytest.mark.filterwarnings("ignore::tgospa_adapters.InputWarning")

# Beside TRACKER's miss in frame 4 and its switch in frame 7: a false box, and a second switch.
BUSY = [[t, 4 if k == 1 and t > 9 else k, *rest] for t, k, *rest in TRACKER]
BUSY += [[t, 9, 20, 100, 30, 15, 0.9, -1, -1, -1] for t in (4, 5)]
POINTS = {"c": 4, "p": 1, "gamma": 2}
TAGS = "</script><b>猫"


@pytest.fixture
def play(tmp_path, browse):
    """Scores trackers' files or rows, and gives the report's page and the first one's evaluation."""

    def play(truth, *trackers, **options):
        def path(content, folder):
            return (
                write(tmp_path / folder / "one.txt", content) if isinstance(content, list | str) else content
            )

        options, report = {"metrics": "tgospa", "gamma": 0.5, **options}, tmp_path / "a.html"
        scored = {
            f"t{k}": evaluate(path(truth, "truth"), path(tracker, f"t{k}"), **options)
            for k, tracker in enumerate(trackers)
        }
        write(report, page("test", clips=playback_clips(scored, str(report))))
        return browse(report), *scored.values()

    return play


def records(table):
    return [
        dict(zip(table, row, strict=True)) for row in zip(*(c.tolist() for c in table.values()), strict=True)
    ]


def expected_states(tables, truth, tracker, frame):
    """From the rows of the files, and the breakdown's spans."""
    spans = [span for span in records(tables["spans"]) if span["first_frame"] <= frame <= span["last_frame"]]
    states = {}
    for side, rows, alone in (("truth", truth, "missed"), ("estimate", tracker, "false")):
        for name in (row[1] for row in rows if row[0] == frame):
            share = sum(span["share"] for span in spans if span[f"{side}_id"] == name)
            states[side, str(name)] = {0: alone, 1: "matched"}.get(round(share, 6), "partly")
    return states


def test_stepping_draws_each_frame_as_the_breakdown_has_it(tmp_path, play):
    write(tmp_path / "one/seqinfo.ini", "imWidth=320\nimHeight=180\n")
    shown, scored = play(write(tmp_path / "one/gt/gt.txt", TRUTH), BUSY)
    player, tables = Player(shown, "one"), scored.breakdown("one")
    view, image = player.find(".view").bounding_box(), player.find(".backdrop").bounding_box()
    scale, corner = image["width"] / 320, [image["x"] - view["x"], image["y"] - view["y"], 0, 0]
    for frame in range(1, 13):
        assert player.now == f"frame {frame}"
        assert player.states() == expected_states(tables, TRUTH, BUSY, frame)
        boxes = player.boxes()
        for side, rows in (("truth", TRUTH), ("estimate", BUSY)):
            for row in (row for row in rows if row[0] == frame):
                assert (np.array(boxes[side, str(row[1])]) - corner) / scale == pytest.approx(
                    row[2:6], abs=0.2
                )
        player.press("ArrowRight")
    player.press(*["ArrowLeft"] * 8)
    assert (player.now, player.labels()) == ("frame 4", ["1 gap", "× 9 ghost"])
    assert player.all_labels() == ["1 gap", "2 = 2", "× 9 ghost"]
    assert player.find(".counts").text_content() == "1 matched · 1 missed · 1 false"
    looks = player.find(".view .shape path:not(.halo)").evaluate_all(
        "all => all.map(e => [getComputedStyle(e).strokeDasharray, getComputedStyle(e).strokeWidth,"
        " e.getAttribute('d').split('M').length].join())"
    )
    assert len(set(looks)) == len(looks) == 4  # they differ in more than colour


def test_playing_and_pausing(play):
    shown, _ = play(TRUTH, BUSY)
    player = Player(shown, "one")
    shown.evaluate(
        "() => { window.timers = []; window.setTimeout = (done, wait) => timers.push([done, wait]) }"
    )

    def tick(times):
        """The longest wait."""
        return shown.evaluate(
            """async (times) => {
                let most = 0;
                for (let k = 0; k < times && timers.length; k++) {
                    const [done, wait] = timers.shift();
                    most = Math.max(most, wait);
                    done();
                    await new Promise(requestAnimationFrame);
                }
                return most;
            }""",
            times,
        )

    player.find("[name=speed]").select_option("2")
    player.find("[name=forward]").click()
    player.press(" ")  # plays, and does not press that button again
    assert 100 < tick(2) <= 500
    assert player.now == "frame 5"
    shown.get_by_label("Sequence", exact=True).press(" ")
    tick(3)
    assert player.now == "frame 5"
    player.find("[name=play]").click()
    tick(20)
    assert (player.now, player.find("[name=play]").get_attribute("aria-pressed")) == ("frame 12", "false")
    player.press(" ")
    assert player.now == "frame 1"


def test_each_stop_shows_the_switch_that_it_names(play):
    """Truth 1 switches in a gap, and hands estimate 2 on to truth 3. Truth 2 switches amid an overhang."""

    def rows(**tracks):
        return [
            [t, int(name[1:]), x, 0, 20, 40]
            for name, parts in tracks.items()
            for x, frames in parts
            for t in frames
        ]

    truth = rows(
        t1=[(0, [*range(1, 6), *range(12, 17)])], t2=[(100, range(1, 31))], t3=[(200, range(22, 31))]
    )
    tracker = rows(
        e1=[(0, range(1, 6))],
        e2=[(0, range(12, 17)), (200, range(22, 31))],
        e3=[(100, range(1, 25)), (300, range(25, 31))],
        e4=[(100, range(25, 31))],
    )
    shown, scored, _ = play(truth, tracker, truth)
    charged = records(scored.breakdown("one")["switches"])
    player, stops = Player(shown, "one"), []
    for _ in charged:
        player.press("n")
        (line,) = player.story
        stops.append((player.now, *player.find(".tag.switching.marked").all_text_contents(), line))
    assert [stop[:2] for stop in stops] == [
        ("frame 12", "1: 1 → 2"),
        ("frame 16", "1: 2 → none"),
        ("frame 22", "3: none → 2"),
        ("frame 25", "2: 3 → 4"),
    ]
    for (_, label, line), cause in zip(stops, ["Swap", "Swap", "Swap", "Fragment"], strict=True):
        name, old, _, new = label.replace(":", "").split()
        (frame,) = (
            s["frame"]
            for s in charged
            if f"{s['truth_id']} {s['old_estimate_id']}".lower() == f"{name} {old}"
        )
        assert line.startswith(
            f"t0: {cause}, frame {frame}. Truth {name} passes from estimate {old} to {new}"
        )
    player.press("ArrowRight")
    assert player.story[0].startswith("t0: Overhang, frames 25 to 30.")


def test_switches_by_click_and_by_key(play):
    shown, scored = play(TRUTH, BUSY)
    player, switches = Player(shown, "one"), records(scored.breakdown("one")["switches"])
    names = ("frame", "truth_id", "old_estimate_id", "new_estimate_id")
    events = [[str(switch[name]) for name in names] for switch in switches]
    assert [row[:4] for row in player.rows("Switches")] == events == [[*"7223"], ["10", *"114"]]

    def check(frame, truth, old, new):
        assert (player.now, player.marked()) == (f"frame {frame}", {("truth", truth), ("estimate", new)})
        assert f"{truth}: {old} → {new}" in player.labels()
        assert player.find("mark").text_content() == f"Marked: truth {truth}; estimate {old}, {new}"
        assert player.find(".timeline .marked").get_attribute("data-id") == truth

    for k in (1, 0):
        player.table("Switches").nth(k).click()
        check(*events[k])
    player.press("ArrowLeft")
    assert player.marked() == {("truth", "2"), ("estimate", "2")}
    for key, k in (("n", 0), ("n", 1), ("n", 1), ("p", 0)):
        player.press(key)
        check(*events[k])
    player.press("Escape")
    assert player.marked() == set()


def test_the_charts_show_the_breakdown_and_lead_to_it(play):
    shown, scored = play(TRUTH, BUSY)
    player, tables = Player(shown, "one"), scored.breakdown("one")
    parts = ["localisation", "missed", "false", "switching"]
    areas = player.find(".costs > path[d$=z]").evaluate_all(
        """all => all.slice(0, 4).reverse().map(e => {
            const {x, y, width, height} = e.getBBox();
            const filled = (k) => [...Array(1000).keys()].filter(
                (up) => e.isPointInFill(new DOMPoint(x + width * (k + 0.5) / 12, up / 8))).length;
            return [...Array(12).keys()].map(filled);
        })"""
    )
    stacked = np.cumsum([tables["frames"][part] for part in parts], axis=0)
    assert np.array(areas) / np.max(areas) == pytest.approx(stacked / stacked.max(), abs=0.003)

    def click(selector, fraction):
        target = player.find(selector)
        target.scroll_into_view_if_needed()
        box = target.bounding_box()
        shown.mouse.click(box["x"] + fraction * box["width"], box["y"] + box["height"] / 2)
        return player.now, player.marked()

    assert click(".costs > .false", 3.5 / 12) == ("frame 4", {("truth", "1"), ("estimate", "9")})
    assert click(".costs > .false", 6.5 / 12) == ("frame 7", {("truth", "2"), ("estimate", "3")})
    bars = player.find(".timeline .held").evaluate_all(
        "all => all.map(e => [e.textContent, e.getBBox().width])"
    )
    spans = [
        (str(s["estimate_id"]), s["last_frame"] - s["first_frame"] + 1) for s in records(tables["spans"])
    ]
    assert [(name, round(3 * width / bars[0][1], 3)) for name, width in bars] == spans
    assert click(".held:has-text('4')", 0.5) == ("frame 11", {("truth", "1"), ("estimate", "4")})
    assert click(".held:has-text('3')", -0.002) == ("frame 7", {("truth", "2"), ("estimate", "3")})


def test_tracks_by_their_table_and_on_the_stage(play):
    shown, scored = play(TRUTH, BUSY)
    player, tracks = Player(shown, "one"), records(scored.breakdown("one")["estimate_tracks"])
    rows = player.rows("Costliest estimate tracks")
    costs = [[track[part] for part in ("localisation", "false", "switching")] for track in tracks]
    expected = [
        [t["estimate_id"], *cost, sum(cost), t["first_frame"], t["last_frame"]]
        for t, cost in zip(tracks, costs, strict=True)
    ]
    assert np.array(sorted(rows), dtype=float) == pytest.approx(np.array(sorted(expected)), abs=1e-3)
    assert [row[4] for row in rows] == sorted((row[4] for row in rows), key=float, reverse=True)
    shown.set_viewport_size({"width": 1280, "height": 500})
    player.table("Costliest estimate tracks").nth([row[0] for row in rows].index("4")).click()
    assert (player.now, player.marked()) == ("frame 10", {("truth", "1"), ("estimate", "4")})
    assert player.find(".view").bounding_box()["y"] >= 0  # scrolled back to
    player.find(".shape.estimate[data-id='3']").click()
    assert (player.now, player.marked()) == ("frame 10", {("truth", "2"), ("estimate", "3")})

    before = player.boxes()["truth", "2"]
    player.press("+")
    left, _, width, _ = player.boxes()["truth", "2"]
    assert (width, 2 * left + width) == pytest.approx(
        (2 * before[2], player.find(".view").bounding_box()["width"]), abs=1
    )


def test_a_long_timeline_scrolls_to_what_is_marked(play):
    truth = [[t, k, 30 * k, 0, 20, 40] for t in range(1, 13) for k in range(60)]
    shown, _ = play(truth, [[t, 99 if k == 40 and t > 6 else k, *box] for t, k, *box in truth])
    player = Player(shown, "one")
    player.find(".rows").evaluate("rows => rows.scrollTop = 0")
    player.find(".row[data-id='40']").wait_for(state="detached")
    player.press("n")
    player.find(".rows").scroll_into_view_if_needed()
    shown.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    assert player.find(".row.marked").get_attribute("data-id") == "40"
    player.find(".row[data-id='43'] .held").click()
    assert player.marked() == {("truth", "43"), ("estimate", "43")}

    shown.set_viewport_size({"width": 390, "height": 700})  # where nothing may hold the page's scrolling
    player.press("+")
    holding = shown.evaluate(
        """() => [...document.querySelectorAll('body *')].filter((e) => {
            const {overflowY, touchAction} = getComputedStyle(e);
            return touchAction === 'none' || (overflowY === 'auto' && e.scrollHeight > e.clientHeight);
        }).map((e) => e.className)"""
    )
    player.section.get_by_text("Show all 60 tracks").click()
    assert (holding, player.find(".row").count()) == ([], 60)


def test_a_fractional_plan_in_one_dimension(play):
    *tensors, _ = fractional_instance()
    truth, tracker = (
        [[t + 1, k, x[t, k, 0]] for t, k in np.argwhere(np.isfinite(x[..., 0])).tolist()] for x in tensors
    )
    shown, scored = play(*(text([["frame", "id", "x"], *rows]) for rows in (truth, tracker)), **POINTS)
    player, tables = Player(shown, "one"), scored.breakdown("one")
    assert not scored.combined.tgospa.integral
    labels = []
    for frame in range(1, 5):
        assert player.states() == expected_states(tables, truth, tracker, frame)
        labels += player.all_labels()
        player.press("ArrowRight")
    assert any("(50%)" in label for label in labels)
    area = player.find(".held").evaluate_all(
        "all => all.reduce((a, e) => a + e.getBBox().width * e.getBBox().height, 0)"
    )
    row = player.find(".timeline .unheld").first.bounding_box()
    assert area / (row["width"] / 4 * row["height"]) == pytest.approx(
        scored.combined.tgospa.num_matches, 0.01
    )


def test_points_with_times_text_ids_and_existence(play):
    times = [f"2024-05-03T12:00:0{k}.5Z" for k in range(6)]
    truth = [
        [time, name, 1e6 + k, y, -y] for k, time in enumerate(times) for name, y in ((TAGS, 0), ("b", 10))
    ]
    tracker = [[t, "e" if name == TAGS else "fg"[t > times[2]], *xyz, 0.75] for t, name, *xyz in truth]
    head = ["time", "id", "x", "y", "z"]
    shown, scored = play(
        text([head, *truth]), text([[*head, "confidence"], *tracker]), existence=True, **POINTS
    )
    player = Player(shown, "one")
    assert (player.now, player.all_labels()) == (f"time {times[0]}", [f"{TAGS} = e r 0.75", "b = f r 0.75"])
    assert shown.locator("b").count() == 0
    assert player.rows("Switches")[0][:4] == [times[3], "b", "f", "g"]
    (row, _) = player.rows("Costliest truth tracks")
    assert [row[0], *row[-2:]] == ["b", times[0], times[5]]
    assert 2 * float(row[4]) == pytest.approx(scored.combined.tgospa.existence) == 6
    assert player.find(".costs > .existence").count() == 1
    assert {*player.find(".costs .tick").all_text_contents()} <= {*times}

    def above():
        return player.boxes()["truth", TAGS][1] - player.boxes()["truth", "b"][1]

    rise, start = above(), player.boxes()["truth", "b"][0]
    player.press("ArrowRight")
    assert rise == pytest.approx(10 * (player.boxes()["truth", "b"][0] - start), rel=0.01)
    player.section.get_by_label("up", exact=True).select_option("z")
    assert above() == pytest.approx(-rise, abs=0.5)


def test_existence_beside_an_empty_tracker(play):
    shown, *_ = play(TRUTH, "", TRACKER, existence=True)
    player = Player(shown, "one")
    assert player.labels(0) == ["1 never found", "2 never found"]
    assert player.all_labels(1) == ["1 = 1 r 0.90", "2 = 2 r 0.90"]


def test_oriented_boxes_and_masks_are_drawn_by_their_outlines(tmp_path, play):
    def drawn(player):
        """The truth's polygons, in the image's pixels, given that they are 80 wide together."""
        path = player.find(".view .shape.truth path").first.get_attribute("d")
        polygons = [
            np.array([p.split() for p in part.rstrip("z").split("L")], float) for part in path.split("M")[1:]
        ]
        every = np.concatenate(polygons)
        return [
            {*map(tuple, ((each - every.min(0)) * 80 / np.ptp(every[:, 0])).round().tolist())}
            for each in polygons
        ]

    turned = [
        ["frame", "id", "cx", "cy", "width", "height", "angle_rad"],
        [1, 1, 90, 90, 85, 20, np.arctan2(3, 4)],
    ]
    assert drawn(Player(play(text(turned), text(turned))[0])) == [{(12, 0), (80, 51), (68, 67), (0, 16)}]

    image, pixels = pytest.importorskip("PIL.Image"), np.zeros((90, 160), np.uint8)
    pixels[10:60, 20:100], pixels[20:30, 40:70] = 1, 0
    (tmp_path / "masks/ring").mkdir(parents=True)
    for frame in range(3):
        image.fromarray(pixels).save(tmp_path / f"masks/ring/{frame:05}.png")
    assert drawn(Player(play(tmp_path / "masks", tmp_path / "masks")[0])) == [
        {(0, 0), (80, 0), (80, 50), (0, 50)},
        {(20, 10), (50, 10), (50, 20), (20, 20)},
    ]


def test_3d_boxes_from_above(play):
    head = ["frame", "id", "x", "y", "z", "length", "width", "height", "heading"]
    truth = [head, [1, 1, 0, 0, 1, 4, 2, 1.5, 0], [1, 2, 10, 5, 3, 4, 2, 1.5, np.pi / 2]]
    tracker = [head, [1, 7, 10, 5, 3, 4, 2, 1.5, np.pi / 2], [1, 8, 5, 0, 1, 4, 0.5, 1, np.pi / 4]]
    shown, _ = play(text(truth), text(tracker), distance="iou3d", columns=head[2:])
    player = Player(shown, "one")
    boxes = player.boxes()
    first, second = np.array(boxes["truth", "1"]), np.array(boxes["truth", "2"])
    assert player.all_labels() == ["1 never found", "2 = 7", "× 8 ghost"]
    assert (second - [*first[:2], 0, 0]) / first[2] * 4 == pytest.approx([11, -6, 2, 4], abs=0.03)
    path = player.find(".view .shape.false path").first.get_attribute("d")
    (x0, y0), (x1, y1) = (map(float, point.split()) for point in path.split("M")[2].split("L"))
    assert x1 - x0 == pytest.approx(y0 - y1, rel=0.02)
    assert x1 > x0  # its front is up and to the right


def test_sparse_frames_and_empty_sides(play):
    far, near = ([[frame, 1, 0, 0, 10, 10] for frame in (first, 2**60 + 1)] for first in (5, 2**60))
    for truth, tracker, label in ((far, "", "1 never found"), ("", near, "× 1 ghost")):
        player = Player(play(truth, tracker)[0])
        player.press("ArrowRight")
        assert (player.now, player.labels()) == (f"frame {2**60 + 1}", [label])
    play("", "")[0].get_by_text("no detections").wait_for()


def test_trackers_side_by_side(play):
    trackers = [BUSY, changed(TRUTH, 1, lambda k: k + 20), [[14, 5, 0, 0, 9, 9]]]
    shown, *scored = play(TRUTH, *trackers)
    player = Player(shown, "one")
    for other in (1, 2):
        player.section.get_by_label("Tracker").select_option(f"t{other}")
        for frame in (4, 10) if other == 1 else (13, 14):
            player.seek(frame - 1)
            for pane, k in enumerate((0, other)):
                assert player.states(pane) == expected_states(
                    scored[k].breakdown("one"), TRUTH, trackers[k], frame
                )
    player.table("Switches").first.click()
    assert (player.marked(0), player.marked(1)) == ({("truth", "2"), ("estimate", "3")}, {("truth", "2")})
    left, right = (view.bounding_box() for view in player.find(".view").all())
    assert left["y"] == right["y"]
    assert player.boxes(0)["truth", "1"] == player.boxes(1)["truth", "1"]
    shown.set_viewport_size({"width": 360, "height": 700})
    assert shown.evaluate("document.documentElement.scrollWidth") <= 360

    (clip,) = playback_clips(dict(zip("abc", scored, strict=True)), "-")
    assert str(unpacked(clip.footage)).count("'states'") == 1 + len(trackers)


def test_trackers_with_times_and_classes_of_their_own(play):
    head = ["time", "id", "x", "y", "class"]
    truth = [[time, 1, 0, 0, "car"] for time in (0.5, 1.5, 2.5)]
    extra = [[1.0, 2, 0, 0, "car"], [0.75, 3, 5, 5, "bus"]]
    shown, *_ = play(
        *(text([head, *rows]) for rows in (truth, truth, truth[1:] + extra)), per_class=True, **POINTS
    )
    assert shown.locator(".chooser option").all_text_contents() == ["one: bus", "one: car"]
    player = Player(shown, "one: bus")
    assert (player.now, player.labels(0), player.labels(1)) == ("time 0.75", [], ["× 3 ghost"])
    player, seen = Player(shown, "one: car"), []
    for _ in range(3):
        seen.append((player.now, player.all_labels(0), player.all_labels(1)))
        player.press("ArrowRight")
    assert seen == [
        ("time 0.5", ["1 = 1"], ["1 late start"]),
        ("time 1.0", [], ["× 2 ghost"]),
        ("time 1.5", ["1 = 1"], ["1 = 1"]),
    ]


def test_playback_is_left_out_past_the_limit(tmp_path, play, monkeypatch):
    monkeypatch.setattr(playback, "MOST_COORDINATES", 4 * len(TRUTH + TRACKER))
    shown, _ = play(*write_benchmark(tmp_path))
    assert Player(shown, "one").states()
    assert shown.locator(".player").count() == 1  # the other is made only when it is chosen
    player = Player(shown, "two")
    assert "Playback is left out: a report holds 188 coordinates" in player.section.inner_text()
    assert player.find(".view, [name=play]").count() == 0
    player.table("Switches").click()
    assert (player.now, player.find(".timeline .marked").get_attribute("data-id")) == ("frame 7", "2")
