"""Writes images.json: PyTorch's values and gradients for the image operations, in double precision.

Inputs are not stored: both sides compute them with `wave`. A batch is [height * width * channels, images], and
weights are [size * size * fine channels, coarse channels]. Long results are thinned to every `step`-th entry.

    python3 tests/Fixtures/generators/make_images.py
"""
import json
import math
from pathlib import Path

import torch
import torch.nn.functional as F


def wave(rows, columns, phase):
    index = torch.arange(rows * columns, dtype=torch.float64)
    return torch.sin(0.37 * index * index + phase).reshape(rows, columns).requires_grad_()


def unpack(batch, height, width):
    return batch.reshape(height, width, -1, batch.shape[1]).permute(3, 2, 0, 1)


def pack(images):
    return images.permute(2, 3, 1, 0).reshape(-1, images.shape[0])


def thinned(tensor):
    values = tensor.detach().flatten()
    step = len(values) // 60 + 1
    while math.gcd(step, len(values)) > 1:
        step += 1
    return {"step": step, "values": [float(f"{value:.7g}") for value in values[::step]]}


def case(settings, result, *inputs):
    gradients = torch.autograd.grad((result * wave(*result.shape, 9)).sum(), inputs)
    return {"settings": settings, "expected": [thinned(tensor) for tensor in (result, *gradients)]}


def convolution(height, width, fine, coarse, size, stride, padding, images, transposed):
    low = [(length + 2 * padding - size) // stride + 1 for length in (height, width)]
    x = wave(low[0] * low[1] * coarse if transposed else height * width * fine, images, 1)
    weights, bias = wave(size * size * fine, coarse, 2), wave(fine if transposed else coarse, 1, 3)
    kernel = unpack(weights, size, size)
    if transposed:
        spare = [(length + 2 * padding - size) % stride for length in (height, width)]
        y = F.conv_transpose2d(unpack(x, *low), kernel, bias[:, 0], stride, padding, spare)
    else:
        y = F.conv2d(unpack(x, height, width), kernel, bias[:, 0], stride, padding).relu()
    return case([height, width, fine, coarse, size, stride, padding, images, transposed], pack(y), x, weights, bias)


def batch_norm(pixels, channels, images, stored):
    x, scales, shifts = wave(pixels * channels, images, 1), wave(channels, 1, 2), wave(channels, 1, 3)
    moments = [wave(channels, 1, 4).detach()[:, 0] + 5, wave(channels, 1, 5).detach()[:, 0] + 2] if stored else [None, None]
    y = F.batch_norm(unpack(x + 5, pixels, 1), *moments, scales[:, 0], shifts[:, 0], training=not stored)
    return case([pixels, channels, images, stored], pack(y), x, scales, shifts)


def soft_argmax(height, width, channels, images):
    x = wave(height * width * channels, images, 1)
    logits = unpack(4 * x, height, width).flatten(2)
    shares = logits.softmax(2).reshape(images, channels, height, width)
    across, down = [(2 * torch.arange(length, dtype=torch.float64) + 1) / length - 1 for length in (width, height)]
    parts = [shares.sum(2) @ across, shares.sum(3) @ down, logits.logsumexp(2) - math.log(height * width)]
    return case([height, width, channels, images], torch.cat(parts, 1).T, x)


GEOMETRIES = [
    (8, 8, 3, 16, 4, 2, 1, 50), (7, 9, 2, 5, 3, 1, 1, 3), (9, 6, 1, 1, 4, 2, 1, 17),
    (4, 4, 20, 65, 4, 2, 1, 5), (8, 12, 3, 9, 4, 4, 0, 1), (3, 2, 7, 2, 1, 1, 0, 33),
]
cases = {
    "convolution": [convolution(*geometry, transposed) for geometry in GEOMETRIES for transposed in (0, 1)],
    "batch_norm": [batch_norm(*sizes, stored) for sizes in [(40, 3, 19), (6, 17, 1), (1, 4, 32)] for stored in (0, 1)],
    "soft_argmax": [soft_argmax(*sizes) for sizes in [(5, 7, 3, 18), (4, 4, 1, 1)]],
}
(Path(__file__).parents[1] / "images.json").write_text(json.dumps(cases, separators=(",", ":")) + "\n")
