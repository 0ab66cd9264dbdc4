import math

import numpy as np
import pytest

from support.faults import drawn
from support.instances import fractional_instance, random_instance
from tgospa_eval import combine, tgospa

pytestmark = pytest.mark.usefixtures("either_way")


def rows(table, *columns):
    return list(zip(*(table[name].tolist() for name in columns), strict=True))


def events(truth, estimate):
    table = tgospa(truth, estimate, c=10, p=1, gamma=2).breakdown().switches
    return rows(table, "frame", "truth_id", "old_estimate_id", "new_estimate_id", "kind")


def test_a_swap():
    found = events(drawn(ann="aaaa", bob="bbbb"), drawn(x="aabb", y="bbaa"))
    assert found == [(3, "ann", "x", "y", "full"), (3, "bob", "y", "x", "full")]


def test_a_fragment():
    assert events(drawn(ann="aaaa"), drawn(x="aaa.", y="...a")) == [(4, "ann", "x", "y", "full")]


def test_a_fragment_after_a_gap_is_one_switch():
    assert events(drawn(ann="aaaaaa"), drawn(x="aa....", y="....aa")) == [(5, "ann", "x", "y", "full")]
    found = events(drawn(ann="aaaaaa", bob="..bbbb"), drawn(x="aabbbb", y="....aa"))
    assert found == [(3, "ann", "x", "y", "full"), (3, "bob", None, "x", "half")]


def test_a_gap_is_no_switch():
    truth, estimate = drawn(ann="aaaaaa"), drawn(x="aa..aa")
    assert events(truth, estimate) == []
    breakdown = tgospa(truth, estimate, c=10, p=1, gamma=2).breakdown()
    assert rows(breakdown.spans, "truth_id", "estimate_id", "first_frame", "last_frame") == [
        ("ann", "x", 1, 2),
        ("ann", "x", 5, 6),
    ]
    assert breakdown.frames["missed"].tolist() == [0, 0, 5, 5, 0, 0]


def test_an_estimate_that_moves_on_makes_two_halves():
    found = events(drawn(ann="aaaa", bob="bbbb"), drawn(x="aabb"))
    assert found == [(3, "ann", "x", None, "half"), (3, "bob", None, "x", "half")]


def test_costs_go_to_the_right_tracks():
    breakdown = tgospa(
        drawn(ann="aaa.", bob=".bbb"), drawn(x="aa..", y="..aa"), c=10, p=1, gamma=2
    ).breakdown()
    assert rows(breakdown.truth_tracks, "truth_id", "first_frame", "missed", "switching") == [
        ("ann", 1, 0, 2),
        ("bob", 2, 15, 0),
    ]
    assert rows(breakdown.estimate_tracks, "estimate_id", "false", "switching") == [("x", 0, 1), ("y", 5, 1)]


def instances():
    truth, estimate, options = fractional_instance()
    yield truth, estimate, options
    yield (
        truth,
        estimate,
        options | {"rho": 0.3, "time_weights": [1, 1.01, 1, 1], "switch_weights": [1, 1.01, 1]},
    )
    yield np.zeros((0, 0, 1)), np.zeros((0, 0, 1)), options
    for seed in range(90):
        truth, estimate, options = random_instance(seed, weighted=seed % 3 > 0)
        options["gamma"] = {0: 0, 1: math.inf}.get(seed % 10, options["gamma"])
        yield truth, estimate, options


def test_every_column_adds_up():
    fractional = 0
    for truth, estimate, options in instances():
        result = tgospa(truth, estimate, **options)
        fractional += not result.integral
        breakdown = result.breakdown()
        totals = {
            "frames": ("localisation", "missed", "false", "switching"),
            "truth_tracks": ("localisation", "missed", "switching"),
            "estimate_tracks": ("localisation", "false", "switching"),
            "spans": ("localisation", "matches"),
            "switches": ("switching", "switches"),
        }
        for name, columns in totals.items():
            table = getattr(breakdown, name)
            assert len({len(column) for column in table.values()}) == 1
            for column in columns:
                total = getattr(result, f"num_{column}" if column in ("matches", "switches") else column)
                assert table[column].sum() == pytest.approx(total, abs=1e-10), (name, column)
                assert (table[column] >= 0).all()
    assert fractional >= 2


def test_tables_load_into_pandas():
    pandas = pytest.importorskip("pandas")
    breakdown = tgospa(drawn(ann="aaaa"), drawn(x="aa..", y="..aa"), c=10, p=1, gamma=2).breakdown()
    assert pandas.DataFrame(breakdown.spans).set_index("estimate_id")["first_frame"].to_dict() == {
        "x": 1,
        "y": 3,
    }


def test_totals_have_no_breakdown():
    result = tgospa(drawn(ann="a"), drawn(x="a"), c=1, gamma=1)
    for plain in (result.totals(), combine([result, result])):
        with pytest.raises(ValueError, match="totals only"):
            plain.breakdown()
