"""An empty file among a ground truth's others, whatever those hold."""

import pytest

from support.files import cli, write

FILES = {
    "kitti": ("0 1 Car 0 0 0 0 0 30 30 1 1 1 1 1 1 1\n", []),
    "kitti in 3D": ("0 1 Car 0 0 0 0 0 30 30 1 1 1 1 1 1 1\n", ["--distance", "iou3d"]),
    "points": ("frame,id,x,y\n1,1,0,0\n", ["-c", 0.5, "--gamma", 1]),
    "times": ("time,id,x,y\n0.5,1,0,0\n", ["-c", 0.5, "--gamma", 1]),
    "masks": ("0 1001 1 10 10 0T3\n", []),
    "oriented": ("frame,id,cx,cy,width,height,angle\n1,1,50,50,20,10,0.5\n", []),
}


@pytest.mark.parametrize("empty", ["a", "c"])
@pytest.mark.parametrize(("content", "flags"), FILES.values(), ids=FILES)
def test_all_of_its_estimates_are_false(tmp_path, content, flags, empty):
    for name in ("b", empty):
        write(tmp_path / "gt" / f"{name}.txt", "" if name == empty else content)
        write(tmp_path / "tracker" / f"{name}.txt", content)
    found = cli("eval", tmp_path / "gt", tmp_path / "tracker", *flags, "--json", "-").json["sequences"]
    assert [found[name]["tgospa"]["num_false"] for name in ("b", empty)] == [0, 1]
    assert found["b"]["tgospa"]["num_matches"] == 1
