"""Drawn masks, and J&F as its definition has it: on whole images, one frame at a time."""

import numpy as np
from PIL import Image
from scipy.ndimage import binary_dilation
from scipy.optimize import linear_sum_assignment

from tgospa_eval._masks import as_masks, masks_of_labels, without


def random_mask(rng, height, width):
    """Discs with holes, thin lines or noise, often on the image's edge; at times nothing or everything."""
    y, x = np.mgrid[:height, :width]
    kind = rng.integers(12)
    if kind < 2:
        return np.full((height, width), kind == 1)
    if kind == 2:
        return rng.random((height, width)) < rng.random()
    if kind == 3:
        return (x >= rng.integers(width)) | (y == rng.integers(height))
    away = np.hypot(y - rng.integers(height), x - rng.integers(width)) / max(height, width)
    mask = (away < rng.uniform(0.1, 0.6)) & (away >= rng.uniform(-0.1, 0.15))
    return mask | (x - y == rng.integers(-width, 2 * width))


def encoded(mask):
    """One mask, which may be empty."""
    found = masks_of_labels(mask)[1]
    return found[0] if found else without(*masks_of_labels(~mask)[1] * 2)


def states(masks):
    return as_masks([*map(encoded, masks)])


def code_of(mask):
    """COCO's compressed runs."""
    flat = mask.ravel(order="F")
    lengths = np.diff([0, *np.flatnonzero(np.diff(flat, prepend=False)), flat.size]).tolist()
    return code_of_lengths(lengths)


def code_of_lengths(lengths):
    text = ""
    for k, length in enumerate(lengths):
        number = length - lengths[k - 2] if k > 2 else length
        while not -16 <= number < 16:
            text += chr(48 + 32 + number % 32)
            number //= 32
        text += chr(48 + number % 32)
    return text


def boundary(mask):
    edge = np.zeros_like(mask)
    edge[:, :-1] |= mask[:, :-1] != mask[:, 1:]
    edge[:-1] |= mask[:-1] != mask[1:]
    edge[:-1, :-1] |= mask[:-1, :-1] != mask[1:, 1:]
    return edge


def j_and_f(truth, estimate):
    j = (truth & estimate).sum() / (truth | estimate).sum() if (truth | estimate).any() else 1.0
    first, second = boundary(truth), boundary(estimate)
    if not (first.any() and second.any()):
        return j, float(first.any() == second.any())
    radius = int(np.ceil(0.008 * np.hypot(*truth.shape)))
    disc = (np.mgrid[-radius : radius + 1, -radius : radius + 1] ** 2).sum(axis=0) <= radius**2
    recall, precision = (binary_dilation(b, disc)[a].mean() for a, b in ((first, second), (second, first)))
    return j, 2 * recall * precision / (recall + precision) if recall else 0.0


def dense_figures(truth, estimate, assign):
    """From boolean arrays of (objects, frames, height, width), with at least as many results as objects."""
    table = np.array([[[*map(j_and_f, own, other)] for other in estimate] for own in truth])
    rows = columns = np.arange(len(truth))
    if assign:
        rows, columns = linear_sum_assignment(-table.sum(axis=(2, 3)))
    count, figures = truth.shape[1], {}
    edges = [int(np.floor(1 + k * (count - 1) / 4 + 0.5)) - 1 for k in range(5)]
    for name, values in zip("JF", np.moveaxis(table[rows, columns], -1, 0), strict=True):
        figures[name], figures[f"{name}-Recall"] = values.mean(), (values > 0.5).mean()
        figures[f"{name}-Decay"] = values[:, : edges[1] + 1].mean() - values[:, edges[3] :].mean()
    return figures | {"J&F": (figures["J"] + figures["F"]) / 2}


def drawn_video(shift=0):
    """Eight label images of 80 by 60 pixels, in which a disc and a ring move to the right."""
    t, y, x = np.mgrid[:8, :60, :80]
    disc, ring = np.hypot(x - 16 - 4 * t - shift, y - 14), np.hypot(x - 25 - 3 * t - shift / 2, y - 44)
    return ((disc < 11 + t / 4) + 2 * ((ring < 14) & (ring > 4))).astype(np.uint8)


def rectangle(left, right):
    mask = np.zeros((60, 80), dtype=bool)
    mask[10:20, left:right] = True
    return mask


def write_pngs(folder, images, first=0, palette=True):
    folder.mkdir(parents=True, exist_ok=True)
    for frame, labels in enumerate(images, first):
        image = Image.fromarray(labels.astype(np.uint8) if palette else labels)
        if palette:
            image.putpalette(bytes(range(256)) * 3)
        image.save(folder / f"{frame:05}.png")
    return folder


def box_rows(video):
    places = ((t, own, *np.nonzero(image == own)) for t, image in enumerate(video, 1) for own in (1, 2))
    return [[t, own, x.min(), y.min(), np.ptp(x) + 1, np.ptp(y) + 1, 1, 1, 1] for t, own, y, x in places]
