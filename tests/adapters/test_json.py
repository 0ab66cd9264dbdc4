"""The JSON reader against Python's own, and its limits."""

import json
import math
import random

import pytest

from support.files import write
from support.json_labels import bdd_label, bdd_video
from tgospa_adapters import InputError, Limits, evaluate
from tgospa_adapters._files import json as reader
from tgospa_adapters._files.sources import Content, Reader


class Named(reader.JsonObject):
    name: str


def streamed(data):
    blocks = reader.records(Reader.of(Content("a.json", data), len(data)), "a.json", Named, Limits())
    return [record.name for block in blocks for record in block]


@pytest.mark.parametrize("block", [5, 64, 1000])
def test_blocks_may_end_anywhere(monkeypatch, block):
    monkeypatch.setattr(reader, "_BLOCK", block)
    rng, pieces = random.Random(block), ["}, {", '"', "\\", "NaN", "[" * 101, "é", "]"]
    for _ in range(40):
        names = ["".join(rng.choices(pieces, k=3)) for _ in range(rng.randrange(12))]
        rows = [{"name": name, "other": rng.choice([math.nan, -math.inf, [{}, {}], name])} for name in names]
        written = json.dumps(rows, indent=rng.choice([None, 0]), ensure_ascii=False)
        assert streamed(written.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))) == names


def test_a_fault_in_a_later_block_has_its_place_in_the_file(monkeypatch):
    monkeypatch.setattr(reader, "_BLOCK", 64)
    good = b"[" + b'{"name": "a"},\n' * 30
    with pytest.raises(InputError, match="record 31, name: must be text, not a whole number"):
        streamed(good + b'{"name": 1}]')
    with pytest.raises(InputError, match="line 31, column 10: is not valid JSON"):
        streamed(good + b'{"name": a}]')


def test_the_limit_on_nesting():
    def nested(levels):
        return b'[{"name": "a", "x": ' + b"[" * (levels - 2) + b"]" * (levels - 2) + b"}]"

    assert streamed(nested(100)) == ["a"]
    with pytest.raises(InputError, match="exceeds the limit of 100 levels"):
        streamed(nested(101))


@pytest.mark.filterwarnings("ignore::tgospa_adapters.InputWarning")
def test_the_limit_on_size(tmp_path, monkeypatch):
    """JSON has a default of its own, and a stated limit holds for it too."""
    monkeypatch.setattr("tgospa_adapters._limits._JSON_SIZE", 100)
    path = write(tmp_path / "a.json", json.dumps(bdd_video([[bdd_label(1, 0)]])))
    for limit, options in ((100, {}), (50, {"max_file_size": 50})):
        with pytest.raises(InputError, match=f"a.json: the file size exceeds the limit of {limit} "):
            evaluate(path, path, **options)
    assert evaluate(path, path, max_file_size=1000).combined.tgospa.cost == 0
