"""TrackEval's Count beside the other metrics."""

from support.files import cli, write

TRUTH = [[frame, 1, 0, 0, 9, 9] for frame in (1, 2, 3, 4)]
TRACKER = [[frame, 1 + frame // 3, 0, 0, 9, 9] for frame in (1, 2, 3)]


def test_counts_are_in_the_json_and_can_be_columns(tmp_path):
    pair = write(tmp_path / "gt.txt", TRUTH), write(tmp_path / "mine.txt", TRACKER)
    counts = cli("eval", *pair, "--json", "-").json["combined"]["count"]
    assert counts == {"Dets": 3, "GT_Dets": 4, "IDs": 2, "GT_IDs": 1}
    assert "count" not in cli("eval", *pair, "--metrics", "tgospa", "--json", "-").json["combined"]
    assert "Dets" not in cli("eval", *pair).out
    assert "GT_Dets" in cli("eval", *pair, "--metrics", "count").out

    # As in papers, "ids" are the switches.
    table = cli("eval", *pair, "--fields", "dets,gt_dets,tracker_ids,gt_ids,ids", "--markdown", "-").out
    last = [line for line in table.splitlines() if line.startswith("|")][-1]
    assert [cell.strip("* ") for cell in last.split("|")[2:-1]] == ["3", "4", "2", "1", "1"]
    assert "needs the metric clear" in cli("eval", *pair, "--metrics", "hota", "--fields", "ids").error
