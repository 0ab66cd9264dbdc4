"""The training loss: its value, its gradients, and what it refuses."""

import numpy as np
import pytest

from support.instances import fractional_instance, random_instance
from tgospa_eval import Trajectories, tgospa

torch = pytest.importorskip("torch")

from tgospa_adapters.torch import tgospa_loss  # noqa: E402

POINTS = {"c": 2, "p": 2, "gamma": 1}


def rooted(truth, estimate):
    """As users write it, with a gradient of NaN wherever two states coincide."""
    return (truth[:, None] - estimate).square().sum(2).sqrt()


# A distance's columns, and its c. Boxes that do not overlap are closer than a c above 1.
DISTANCES = [
    *((name, 2, 2.5) for name in ("euclidean", "manhattan", "minkowski", "wasserstein", torch.cdist, rooted)),
    *(("iou", 4, 0.8), ("iou", 4, 1.2), ("centre", 4, 2.5), ("ground", 7, 2.5)),
]


def scene(seed, dims=2, frames=5):
    """Both sides' states, then their probabilities; with a swap, absences and an empty first frame."""
    rng = np.random.default_rng(seed)
    truth = rng.uniform(2, 4, (3, dims)) + rng.normal(0, 0.1, (frames, 3, dims))
    truth[:, :, 0] += [0, 2, 4]
    estimate = truth + rng.normal(0, 0.3, truth.shape)
    estimate[3:] = estimate[3:, ::-1]
    existence = rng.uniform(0.2, 0.9, (2, frames, 3))
    for states, chances in zip((truth, estimate), existence, strict=True):
        absent = (rng.random((frames, 3)) < 0.15) | (np.arange(frames) == 0)[:, None]
        states[absent] = chances[absent] = np.nan
    return [torch.tensor(array, requires_grad=True) for array in (truth, estimate, *existence)]


def loss_of(truth, estimate, truth_existence=None, estimate_existence=None, **options):
    return tgospa_loss(
        truth, estimate, truth_existence=truth_existence, estimate_existence=estimate_existence, **options
    )


@pytest.mark.parametrize(("distance", "dims", "c"), DISTANCES)
@pytest.mark.parametrize(("seed", "p", "sides"), [(0, 1, ()), (1, 2, (1,)), (2, 1.5, (0, 1)), (3, 3, (0,))])
def test_value_and_gradient(distance, dims, c, seed, p, sides):
    truth, estimate, *chances = scene(seed, dims)
    chances = [chances[side] if side in sides else None for side in (0, 1)]
    options = {"c": c, "p": p, "gamma": c / 4}
    if seed > 1:
        options |= {"rho": 0.3, "time_weights": [9, 0.5, 1, 2, 0.7], "switch_weights": [9, 1, 0.5, 2]}
    sets = (
        Trajectories.from_tensor(x.detach().numpy(), existence=None if r is None else r.detach().numpy())
        for x, r in zip((truth, estimate), chances, strict=True)
    )
    cut = {name: weights[1:] for name, weights in options.items() if "weights" in name}
    result = tgospa(*sets, distance="euclidean" if callable(distance) else distance, **options | cut)
    assert result.localisation > 0

    def loss(*inputs):
        return loss_of(*inputs, distance=distance, **options)

    assert loss(truth, estimate, *chances).item() == pytest.approx(result.cost, rel=1e-12)
    assert torch.autograd.gradcheck(loss, (truth, estimate, *chances), fast_mode=True)


def test_the_whole_jacobian_of_a_batch():
    inputs = [torch.stack(pair).detach().requires_grad_() for pair in zip(scene(0), scene(1), strict=True)]
    assert torch.autograd.gradcheck(lambda *tensors: loss_of(*tensors, **POINTS), inputs)
    assert loss_of(*inputs, **POINTS).tolist() == [loss_of(*scene(seed), **POINTS).item() for seed in (0, 1)]


def test_equals_the_cost():
    for seed in range(40):
        truth, estimate, options = random_instance(seed, weighted=seed % 2)
        loss = tgospa_loss(truth, torch.tensor(estimate), **options)
        assert (loss.shape, loss.item()) == ((), tgospa(truth, estimate, **options).cost)


def test_a_fractional_plan():
    truth, estimate, options = fractional_instance()
    estimate = estimate + np.random.default_rng(0).normal(0, 0.01, estimate.shape)
    assert not tgospa(truth, estimate, **options).integral
    estimate = torch.tensor(estimate, requires_grad=True)
    assert torch.autograd.gradcheck(lambda states: tgospa_loss(truth, states, **options), estimate)


@pytest.mark.parametrize(("distance", "dims", "c"), DISTANCES)
@pytest.mark.parametrize("p", [1, 1.5, 2])
def test_absent_and_coinciding_states_have_no_gradient(distance, dims, c, p):
    truth = scene(0, dims)[0]
    estimate = truth.detach().clone().requires_grad_()
    loss = tgospa_loss(truth, estimate, c=c, p=p, gamma=1, distance=distance)
    loss.backward()
    assert loss.item() == 0
    assert not truth.grad.any()
    assert not estimate.grad.any()


def test_an_unmatched_coincidence_leaves_the_other_gradients():
    truth = torch.zeros(2, 1, 1)
    estimate = torch.tensor([[[0.5], [np.nan]], [[0.25], [0.0]]], requires_grad=True)
    tgospa_loss(truth, estimate, distance=rooted, **POINTS).backward()
    assert estimate.grad.flatten().tolist() == [1, 0, 0.5, 0]


def test_a_distance_function_can_be_learned():
    truth, estimate = (states.detach() for states in scene(0)[:2])
    scale = torch.tensor([0.7, 1.2], dtype=torch.float64, requires_grad=True)
    assert torch.autograd.gradcheck(
        lambda s: tgospa_loss(truth, estimate, distance=lambda a, b: rooted(a * s, b * s), **POINTS), scale
    )


@pytest.mark.parametrize("distance", ["euclidean", rooted])
@pytest.mark.parametrize("shape", [(3, 2, 2), (3, 0, 2), (0, 2, 2)])
@pytest.mark.parametrize("place", [100.0, np.nan])
def test_backward_works_where_nothing_matches(distance, shape, place):
    estimate = torch.full(shape, place, requires_grad=True)
    tgospa_loss(torch.zeros(shape[0], 1, 2), estimate, distance=distance, **POINTS).backward()
    assert not estimate.grad.any()


def test_the_gradient_of_a_certain_estimate():
    chances = torch.ones(1, 2, requires_grad=True)
    tgospa_loss([[[0]]], torch.tensor([[[1.0], [9.0]]]), estimate_existence=chances, **POINTS).backward()
    assert chances.grad.tolist() == [[1 - 2, 2]]


@pytest.mark.parametrize("dtype", [torch.float16, torch.bfloat16, torch.float32, torch.float64])
def test_keeps_the_type(dtype):
    estimate = torch.tensor([[[0, 0, 8, 4]]], dtype=dtype, requires_grad=True)
    loss = tgospa_loss(torch.tensor([[[-1, -2, 8, 8]]]), estimate, preset="occlusion", p=1)
    loss.backward()
    assert (loss.dtype, estimate.grad.dtype, loss.device) == (dtype, dtype, estimate.device)
    assert loss.item() == pytest.approx(1 - 28 / 68, rel=torch.finfo(dtype).eps)
    assert estimate.grad[0, 0, 0] > 0


PIXELS = {"c": 100, "p": 2, "gamma": 50}


def by_products(truth, estimate):
    """Autocast would multiply these matrices in half precision."""
    return (truth.square().sum(1)[:, None] - 2 * truth @ estimate.T + estimate.square().sum(1)).sqrt()


@pytest.mark.parametrize("dtype", [torch.float16, torch.bfloat16])
@pytest.mark.parametrize("distance", ["euclidean", by_products])
@pytest.mark.parametrize("frames", [1, 50])
def test_autocast_at_pixel_distances(dtype, distance, frames):
    layer = torch.nn.Linear(1, 2, bias=False)
    layer.weight.data = torch.tensor([[542.0], [552.0]]).to(dtype).float()
    truth = (layer.weight.data.T - torch.tensor([30, 40])).expand(frames, 1, 2).numpy()
    with torch.autocast("cpu", dtype=dtype):
        estimate = layer(torch.ones(frames, 1, 1))
        loss = tgospa_loss(truth, estimate, distance=distance, **PIXELS)
    loss.backward()
    assert (estimate.dtype, loss.dtype, loss.item()) == (dtype, torch.float32, frames * 2500)
    assert layer.weight.grad.flatten().tolist() == pytest.approx([60 * frames, 80 * frames], rel=0.01)


def test_a_cost_beyond_float16_stays_finite_without_autocast():
    loss = tgospa_loss(np.zeros((50, 1, 1)), torch.full((50, 1, 1), 50, dtype=torch.float16), **PIXELS)
    assert loss.item() == 50 * 2500


TRANSFORMS = {
    "compile": lambda loss: lambda x: torch.autograd.grad(torch.compile(loss, backend="aot_eager")(x), x)[0],
    "grad": torch.func.grad,
    "jacrev": torch.func.jacrev,
    "jvp": lambda loss: lambda x: torch.func.jvp(loss, (x,), (torch.ones_like(x),))[1],
}


@pytest.mark.parametrize("transform", TRANSFORMS)
@pytest.mark.parametrize("distance", ["euclidean", rooted])
def test_transforms_give_the_plain_gradient(transform, distance):
    truth, estimate, _, chances = scene(0)

    def loss(states):
        return 2 * loss_of(truth, states + 0.1, None, chances, distance=distance, **POINTS)

    (expected,) = torch.autograd.grad(loss(estimate), estimate)
    assert expected.any()
    found = TRANSFORMS[transform](loss)(estimate)
    torch.testing.assert_close(found, expected.sum() if transform == "jvp" else expected)


def test_vmap_is_pointed_to_the_batch():
    with pytest.raises(ValueError, match="pass it the whole batch"):
        torch.vmap(lambda states: tgospa_loss(states, states, **POINTS))(torch.zeros(2, 3, 1, 2))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"estimate": torch.zeros(3, 1, 7)}, "need the shape"),
        ({"estimate": torch.zeros(2, 4, 1, 7)}, "same batch and frames"),
        ({"estimate": torch.zeros(2, 3, 1, 2)}, "7 dimensions, but estimate states have 2"),
        ({"estimate": torch.full((2, 3, 1, 7), np.inf)}, r"estimate\[0\]: frame 0: .* not finite"),
        ({"estimate": torch.zeros(2, 3, 1, 7, dtype=torch.complex64)}, "real numbers"),
        ({"truth": torch.zeros(0, 3, 1, 7), "estimate": torch.zeros(0, 3, 1, 7)}, "no scenes"),
        ({"truth_existence": torch.ones(2, 3)}, r"truth_existence must have shape \(2, 3, 1\)"),
        ({"estimate_existence": torch.full((2, 3, 1), 2.0)}, r"estimate\[0\]: row 0 .* from 0 to 1"),
        ({"distance": "IoU3D"}, "iou3d has no gradient here"),
        ({"distance": lambda a, b: np.zeros((1, 1))}, "must return a tensor"),
        ({"time_weights": torch.ones(2)}, "length 3"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(ValueError, match=message):
        tgospa_loss(
            **{"truth": torch.zeros(2, 3, 1, 7), "estimate": torch.zeros(2, 3, 1, 7)} | POINTS | arguments
        )
