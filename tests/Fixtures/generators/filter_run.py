"""Writes filter_run.json: the loss of a whole NF-DPF run and its gradient, by PyTorch in float64.

It follows Algorithm 1 of Chen and Li (2024) with fixed noise, and differentiates every Sinkhorn iteration.
"""
import math

import torch
from torch.nn import functional

from operations import affine, draw, short, stack, transport, write

STEPS, PARTICLES, STATES, OBSERVED, HIDDEN, EPSILON, UNOBSERVED_STEP = 7, 19, 3, 2, 4, 0.2, 3
parameters = {}


def parameter(name, rows, columns=1):
    if name not in parameters:
        parameters[name] = draw(rows, columns, -0.3, 0.3).requires_grad_()
    return parameters[name]


def dense(name, outputs, own=None, shared=None):
    inputs = [(kind, x) for kind, x in [("weights", own), ("shared_weights", shared)] if x is not None]
    return sum(parameter(f"{name}.{kind}", outputs, len(x)) @ x for kind, x in inputs) + parameter(f"{name}.bias", outputs)


def real_nvp(name, x, own, shared=None, inverse=False):
    halves, total = [x[:len(x) // 2], x[len(x) // 2:]], 0
    for letter, moved in [("a", 1), ("b", 0)][::-1 if inverse else 1]:
        hidden = dense(f"{name}.0.{letter}.0", HIDDEN, stack(halves[1 - moved], own), shared).tanh()
        mapped = affine(halves[moved], dense(f"{name}.0.{letter}.out", 2 * len(halves[moved]), hidden), inverse)
        halves[moved], total = mapped[:-1], total + mapped[-1:]
    return stack(*halves), total


def planar(name, x, shared):
    w, v = parameter(f"{name}.0.w", 1, STATES), parameter(f"{name}.0.v", STATES)
    gain = functional.softplus(w @ v + math.log(math.e - 1)) - 1
    bend = (w @ x + dense(f"{name}.0.b", 1, shared=shared)).tanh()
    return x + (v + w.T * (gain - w @ v) / w.square().sum()) * bend, (1 + gain * (1 - bend.square())).log()


def log_normal(x, mean=0.0, sd=1.0):
    return torch.distributions.Normal(mean, sd).log_prob(x).sum(0, keepdim=True)


def propose(previous, action, observation, noise):
    """Particles, and log prior / proposal."""
    if previous is None:
        x, log_determinant = planar("start", noise, observation)
        return x, log_normal(x) - log_normal(noise) + log_determinant
    mean, sd = parameter("decay", STATES) * previous + action, 0.6 * parameter("noise.log_scale", STATES).exp()
    if observation is None:
        return real_nvp("dynamics", mean + sd * noise, previous, action)[0], 0
    x, log_determinant = real_nvp("proposal", mean + sd * noise, previous, observation)
    source, inverse_log_determinant = real_nvp("dynamics", x, previous, action, inverse=True)
    log_proposal = log_normal(mean + sd * noise, mean, sd) - log_determinant
    return x, log_normal(source, mean, sd) + inverse_log_determinant - log_proposal


def run(threshold, actions, observations, states, noises):
    even = torch.full((1, PARTICLES), -math.log(PARTICLES))
    x, log_weights, log_likelihood, squares, resamplings = None, even, 0, 0, 0
    for step in range(STEPS):
        if step > 0 and (threshold == 1 or 1 / (2 * log_weights).exp().sum() < threshold * PARTICLES):
            spread = x.detach().std(1, unbiased=False, keepdim=True)
            x, log_weights = transport(x / (spread * math.sqrt(EPSILON * STATES)), x, log_weights), even
            resamplings += 1
        observation = None if step == UNOBSERVED_STEP else observations[step, :, None]
        x, log_correction = propose(x, actions[step, :, None], observation, noises[step])
        log_weights = log_weights + log_correction
        if observation is not None:
            source, log_determinant = real_nvp("measurement", observation, x, inverse=True)
            log_weights = log_weights + log_normal(source, x[:OBSERVED]) + log_determinant
        log_likelihood = log_likelihood + log_weights.logsumexp(1)
        log_weights = log_weights.log_softmax(1)
        squares = squares + ((x * log_weights.exp()).sum(1) - states[step]).square().sum()
    assert 0 < resamplings and (threshold == 1 or resamplings < STEPS - 2)
    return -log_likelihood / STEPS + 0.5 * (squares / STEPS).sqrt()


def case(threshold):
    data = dict(actions=draw(STEPS, 1, -0.5, 0.5), observations=draw(STEPS, OBSERVED), states=draw(STEPS, STATES),
                noises=(torch.randn(STEPS, STATES, PARTICLES) * 100).round() / 100)
    loss = run(threshold, **data)
    gradients = torch.autograd.grad(loss, list(parameters.values()))
    rows = {name: values.flatten(1).tolist() for name, values in data.items()}
    rows["observations"][UNOBSERVED_STEP] = [None] * OBSERVED
    return dict(threshold=threshold, loss=loss.item(), **rows,
                parameters={name: short(value) for name, value in parameters.items()},
                gradients={name: short(gradient) for name, gradient in zip(parameters, gradients)})


torch.manual_seed(2)
write("filter_run.json", [case(1), case(0.5)])
