"""A small model learns to smooth a tracker's states, and to turn its scores into probabilities."""

import torch

from tgospa_adapters.torch import tgospa_loss

torch.manual_seed(0)
OPTIONS = {"c": 5, "p": 2, "gamma": 2}


def simulate(scenes, frames=30):
    paths = 50 * torch.rand(scenes, 1, 4, 2) + (0.3 * torch.randn(scenes, frames, 4, 2)).cumsum(dim=1)
    scores = torch.tensor([1.0, 1, 1, -1]) + 0.5 * torch.randn(scenes, frames, 4)
    order = torch.randperm(4)
    return paths[:, :, :3], (paths + torch.randn_like(paths))[:, :, order], scores[:, :, order]


class Smoother(torch.nn.Module):
    def __init__(self):
        super().__init__()
        self.taps = torch.nn.Parameter(torch.tensor([0.0, 0, 0, 3, 0, 0, 0]))
        self.confidence = torch.nn.Linear(1, 1)

    def forward(self, states, scores):
        frames = states.shape[1]
        window = (torch.arange(frames)[:, None] + torch.arange(-3, 4)).clamp(0, frames - 1)
        smooth = torch.einsum("k,bfktd->bftd", self.taps.softmax(0), states[:, window])
        return smooth, self.confidence(scores[..., None]).sigmoid()[..., 0]


def loss(truth, states, scores):
    smooth, existence = model(states, scores)
    return tgospa_loss(truth, smooth, estimate_existence=existence, **OPTIONS).mean()


model, held_out = Smoother(), simulate(20)
raw, before = tgospa_loss(*held_out[:2], **OPTIONS).mean().sqrt(), loss(*held_out).sqrt()
optimiser = torch.optim.Adam(model.parameters(), lr=0.2)
for _ in range(60):
    optimiser.zero_grad()
    loss(*simulate(4)).backward()
    optimiser.step()
after = loss(*held_out).sqrt()
print(f"TGOSPA on held-out scenes: {raw:.1f} unsmoothed, {before:.1f} before training, {after:.1f} after")
assert after < 0.6 * min(raw, before)
