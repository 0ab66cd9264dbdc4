"""One fault of each kind, put into perfect tracks. The tests and the manual's drawings both use these.

A track is a string with a letter per frame, from frame 1: its place, or "." where it is absent. Places with
different letters are far apart, and a capital letter is a little beside its small one. A "?" is at "a", with
a probability of existence of one half.
"""

from support.cameras import drawn_cameras, scored_together
from support.files import write
from tgospa_eval import Trajectories, tgospa

# A missed or a false detection costs 5, a switch 12, and a match with a capital letter 3.
OPTIONS = {"c": 10, "p": 1, "gamma": 12}
ONE, TWO = {"1": "aaaaaaaa"}, {"1": "aaaaaaaa", "2": "bbbbbbbb"}

# By cause: the truth, the estimate, the cost and the count.
FAULTS = {
    "localisation": (ONE, {"x": "aaAAAAaa"}, 12, 8),
    "existence": (ONE, {"x": "aaa??aaa"}, 5, 2),
    "never_found": (TWO, {"x": "aaaaaaaa"}, 40, 8),
    "late_start": (ONE, {"x": "...aaaaa"}, 15, 3),
    "early_end": (ONE, {"x": "aaaaa..."}, 15, 3),
    "gap": (ONE, {"x": "aaa..aaa"}, 10, 2),
    "drift": (ONE, {"x": "aaabbaaa"}, 20, 4),
    "wrong_id": (ONE, {"x": "aaaa.aaa", "y": "....a..."}, 10, 2),
    "duplicate": (ONE, {"x": "aaaaaaaa", "y": "..AAA..."}, 15, 3),
    "ghost": (ONE, {"x": "aaaaaaaa", "y": "..bbb..."}, 15, 3),
    "overhang": ({"1": "aaaaa..."}, {"x": "aaaaaaaa"}, 15, 3),
    "swap": (TWO, {"x": "aaaabbbb", "y": "bbbbaaaa"}, 24, 2),
    "fragment": (ONE, {"x": "aaaa....", "y": "....aaaa"}, 12, 1),
    "handover": ({"1": "aaaabbbb"}, {"x": "aaaa....", "y": "....bbbb"}, 12, 1),  # each place is a camera
}
CERTAIN = {*FAULTS} - {"existence", "handover"}


def rows_of(tracks):
    """(frame, id, place) of each detection."""
    return [
        (frame, name, 100 * (ord(at.lower()) - ord("a")) + 3 * at.isupper())
        for name, path in tracks.items()
        for frame, at in enumerate(path.replace("?", "a"), 1)
        if at != "."
    ]


def drawn(**tracks):
    existence = [0.5 if at == "?" else 1 for path in tracks.values() for at in path if at != "."]
    return Trajectories(
        *zip(*rows_of(tracks), strict=True), existence=existence if 0.5 in existence else None
    )


def scored(cause):
    truth, estimate, *_ = FAULTS[cause]
    if cause == "handover":
        sides = (
            drawn_cameras(*([path.replace(other, ".") for path in side.values()] for other in "ba"))
            for side in (truth, estimate)
        )
        return scored_together(*sides, ids=([*truth], [*estimate]), **OPTIONS)
    return tgospa(drawn(**truth), drawn(**estimate), **OPTIONS)


def write_faults(folder):
    """A benchmark of boxes with a sequence for each fault, named after its cause: (truth, tracker)."""
    for cause in CERTAIN:
        truth, estimate, *_ = FAULTS[cause]
        for tracks, path in ((truth, f"truth/{cause}/gt/gt.txt"), (estimate, f"tracker/{cause}.txt")):
            numbered = dict(enumerate(tracks.values(), 1))
            write(
                folder / path, [[t, k, 50 + x, 20, 30, 60, 1, 1, 1] for t, k, x in sorted(rows_of(numbered))]
            )
    return folder / "truth", folder / "tracker"
