"""Sets of trajectories as the metric authors' structs, and MATLAB files that hold them."""

import io
import json

import numpy as np
import pytest
from scipy.io import savemat

from .data import data_path

SINGLE_CASES = "typical order_1 order_3 one_track one_dimension no_estimate at_the_origin rho".split()  # noqa: SIM905
PARTS = ("localisation", "missed", "false", "switching")


def expected_struct(name):
    return json.loads(data_path("expected/structs.json").read_text())[name.removesuffix("_v73")]


def struct_file(name):
    return data_path("cases/structs", f"{name}.mat")


def check_costs(case, value, parts):
    """Equally good plans may place a switch at another step, so only the switches' sum is compared."""
    assert value == pytest.approx(case["value"], rel=1e-8)
    assert [part.shape for part in parts] == [(len(case[name]), 1) for name in PARTS]
    for name, part in zip(PARTS[:3], parts, strict=False):
        assert part.ravel() == pytest.approx(case[name], abs=1e-7)
    assert parts[3].sum() == pytest.approx(sum(case["switching"]), abs=1e-7)


def as_struct(tensor):
    """From (frames, tracks, dims) with NaN: zeros outside a track's life, NaN in its holes."""
    tensor = tensor[:, ~np.isnan(tensor).all(axis=(0, 2))]
    states, first, lengths = np.zeros(tensor.shape), [], []
    for track in range(tensor.shape[1]):
        start, last = np.flatnonzero(~np.isnan(tensor[:, track, 0]))[[0, -1]]
        states[start : last + 1, track] = tensor[start : last + 1, track]
        first.append(start + 1.0)
        lengths.append(last + 1.0 - start)
    states = states.transpose(2, 0, 1)
    columns = {"tVec": np.reshape(first, (-1, 1)), "iVec": np.reshape(lengths, (-1, 1))}
    return {"xState": states[:, :, 0] if len(first) == 1 else states, **columns}


def cell(rows):
    array = np.empty((len(rows), len(rows[0])), dtype=object)
    for place in np.ndindex(array.shape):
        array[place] = rows[place[0]][place[1]]
    return array


def version_5(variables, **options):
    stream = io.BytesIO()
    savemat(stream, variables, **options)
    return b" " * 116 + stream.getvalue()[116:]  # without the date


def version_73(variables, change=None):
    """As MATLAB lays it out. `change` is given the open HDF5 file."""
    h5py, stream = pytest.importorskip("h5py"), io.BytesIO()

    def put(group, name, value):
        if isinstance(value, dict):
            node, kind = group.create_group(name), "struct"
            for field, entry in value.items():
                put(node, field, entry)
        elif value.dtype == object:
            pool = file.require_group("#refs#")
            references = [put(pool, f"{name}{len(pool)}", entry).ref for entry in value.T.flat]
            data = np.array(references, dtype=h5py.ref_dtype).reshape(value.T.shape)
            node, kind = group.create_dataset(name, data=data), "cell"
        else:
            node, kind = group.create_dataset(name, data=value.T if value.size else value.shape), "double"
            if not value.size:
                node.attrs["MATLAB_empty"] = np.uint8(1)
        node.attrs["MATLAB_class"] = np.bytes_(kind)
        return node

    with h5py.File(stream, "w", userblock_size=512) as file:
        for name, value in variables.items():
            put(file, name, value)
        if change:
            change(file)
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + stream.getvalue()[128:]
