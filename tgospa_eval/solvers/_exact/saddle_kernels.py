"""The compiled loop of the primal-dual method. See `saddle` for the variables."""

from __future__ import annotations

from ..._arrays import Floats, Indices
from ..._jit import kernel


@kernel
def iterate(
    profit: Floats,
    coupling: Floats,
    rows: Indices,
    room: Floats,
    stride: Floats,
    anchor: Floats,
    point: Floats,
    pulls: Floats,
    reflect: float,
    scratch: Floats,
) -> None:
    """One step for each of `pulls`: go `reflect` times its length, then that part of the way to `anchor`.

    A price falls by at most its `room`. The loops are kept apart so that most of them run on vectors.
    """
    count, num_rows = len(profit), len(room)
    flows, rises = count, 2 * count + 1
    share, flow, rise = point[:flows], point[flows:rises], point[rises:]
    share_stride, flow_stride, rise_stride = stride[:flows], stride[flows:rises], stride[rises:]
    share_anchor, flow_anchor, rise_anchor = anchor[:flows], anchor[flows:rises], anchor[rises:]
    # `ahead` is the share one step further on, shifted by one so that ahead[0] and the last stay 0.
    ahead, per_row = scratch[: count + 2], scratch[count + 2 :]
    for pull in pulls:
        new, old = (1.0 - pull) * reflect, (1.0 - pull) * (1.0 - reflect)
        total = 0.0
        for row in range(num_rows):
            per_row[row] = total
            total += rise[row]
        per_row[num_rows] = total
        for k in range(count):
            ahead[k + 1] = (per_row[rows[k, 1]] - per_row[rows[k, 0]]) + (
                per_row[rows[k, 3]] - per_row[rows[k, 2]]
            )
        for k in range(count):
            x = share[k] + share_stride[k] * (profit[k] - ahead[k + 1] - flow[k] + flow[k + 1])
            x = x if x > 0.0 else 0.0
            x = x if x < 1.0 else 1.0
            ahead[k + 1] = 2.0 * x - share[k]
            share[k] = new * x + old * share[k] + pull * share_anchor[k]
        for k in range(count):
            y = flow[k] + flow_stride[k] * (ahead[k + 1] - ahead[k])
            y = y if y > -coupling[k] else -coupling[k]
            y = y if y < coupling[k] else coupling[k]
            flow[k] = new * y + old * flow[k] + pull * flow_anchor[k]
        for row in range(num_rows + 1):
            per_row[row] = 0.0
        for k in range(count):
            x, a, b, c, d = ahead[k + 1], rows[k, 0], rows[k, 1], rows[k, 2], rows[k, 3]
            per_row[a] += x
            per_row[b] -= x
            per_row[c] += x
            per_row[d] -= x
        total = -1.0
        for row in range(num_rows):
            total += per_row[row]
            per_row[row] = total
        for row in range(num_rows):
            z = rise[row] + rise_stride[row] * per_row[row]
            z = z if z > -room[row] else -room[row]
            rise[row] = new * z + old * rise[row] + pull * rise_anchor[row]
