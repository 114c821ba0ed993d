"""The linear-Gaussian NF-DPF in PyDPF, with the parameters that Spindrift has trained.

It takes the short cuts that Spindrift takes: the proposal's density comes from the draw, with no inverse pass, and the
observation's part of a network is computed once for all particles. Sinkhorn keeps PyDPF's own stopping rule and gradient.
"""

import math

import pydpf
import torch
from torch import Tensor
from torch.nn.functional import linear

from ours import Failure, Json
from peers.common import fastest_threads, median_seconds, unpack, use_threads

PARTICLES, BATCH, LEARNING_RATE = 100, 10, 0.002
LOG_SCALE_BOUND = 3
# Spindrift's epsilon of 0.1 weighs half the squared distance, and PyDPF's weighs all of it.
REGULARISATION = 0.2
# PyDPF names the share of the true weights, and Spindrift that of the even ones, 0.3.
SOFTNESS = 0.7

Weights = dict[str, Tensor]


def log_normal(residual: Tensor, variance: float = 1) -> Tensor:
    return residual.square().sum(-1) * (-0.5 / variance) - 0.5 * residual.size(-1) * math.log(math.tau * variance)


class Prior(pydpf.Module):
    """The first state, or given a matrix the next one."""

    def __init__(self, dimension: int, matrix: Tensor | None) -> None:
        super().__init__()
        self.dimension, self.matrix = dimension, matrix
        self.latest: tuple[Tensor | None, Tensor | None] = (None, None)

    def mean(self, previous: Tensor) -> Tensor:
        """The proposal and the density both ask for it."""
        if self.latest[0] is not previous:
            self.latest = (previous, linear(previous, self.matrix))
        return self.latest[1]

    def log_density(self, state: Tensor, prev_state: Tensor | None = None, **_: object) -> Tensor:
        return log_normal(state if prev_state is None else state - self.mean(prev_state))


class Measurement(pydpf.Module):
    def __init__(self, matrix: Tensor, variance: float) -> None:
        super().__init__()
        self.matrix, self.variance = matrix, variance

    def score(self, state: Tensor, observation: Tensor, **_: object) -> Tensor:
        return log_normal(observation.unsqueeze(1) - linear(state, self.matrix), self.variance)


class Proposal(pydpf.Module):
    """A draw from the prior, moved by two affine couplings that see the observation."""

    def __init__(self, prior: Prior, weights: Weights) -> None:
        super().__init__()
        self.prior = prior
        parts = ("0.weights", "0.shared_weights", "0.bias", "out.weights", "out.bias")
        self.first, self.second = ([weights[f"proposal.flow0.0.{side}.{part}"] for part in parts] for side in "ab")
        self.density_of_draw: Tensor | None = None

    def sample(self, observation: Tensor, prev_state: Tensor | None = None, **_: object) -> Tensor:
        dimension = self.prior.dimension
        noise = torch.randn(observation.size(0), PARTICLES, dimension)
        start = noise if prev_state is None else self.prior.mean(prev_state) + noise
        upper, lower = start.split([dimension // 2, dimension - dimension // 2], -1)
        lower, first_stretch = couple(self.first, lower, upper, observation)
        upper, second_stretch = couple(self.second, upper, lower, observation)
        self.density_of_draw = log_normal(noise) - first_stretch - second_stretch
        return torch.cat([upper, lower], -1)

    def log_density(self, **_: object) -> Tensor:
        """PyDPF asks only about the latest draw."""
        return self.density_of_draw


def couple(network: list[Tensor], moved: Tensor, kept: Tensor, observation: Tensor) -> tuple[Tensor, Tensor]:
    own, shared, bias, out, out_bias = network
    hidden = torch.tanh(linear(kept, own) + linear(observation, shared, bias).unsqueeze(1))
    raw, shift = linear(hidden, out, out_bias).chunk(2, -1)
    log_scale = LOG_SCALE_BOUND * torch.tanh(raw / LOG_SCALE_BOUND)
    return torch.addcmul(shift, moved, log_scale.exp()), log_scale.sum(-1)


class EffectiveSize(pydpf.Module):
    def forward(self, weight: Tensor, **_: object) -> Tensor:
        return 1 / (2 * weight).exp().sum(-1)


class Training:
    def __init__(self, shared: Json, resampler: str) -> None:
        torch.manual_seed(0)
        weights = {
            name: torch.from_numpy(unpack(packed)[:, 0] if name.endswith("bias") else unpack(packed)).requires_grad_()
            for name, packed in shared["parameters"].items()
        }
        self.observations = torch.from_numpy(unpack(shared["observations"])).transpose(0, 1).contiguous()
        dimension = self.observations.size(-1)
        initial, dynamics = Prior(dimension, None), Prior(dimension, weights["dynamics.matrix"])
        model = pydpf.FilteringModel(
            prior_model=initial,
            dynamic_model=dynamics,
            observation_model=Measurement(weights["measurement.matrix"], shared["observation_variance"]),
            initial_proposal_model=Proposal(initial, weights),
            proposal_model=Proposal(dynamics, weights))
        self.filter = pydpf.SoftDPF(model, SOFTNESS) if resampler == "soft" else pydpf.OptimalTransportDPF(model, REGULARISATION)
        self.optimiser = torch.optim.Adam(weights.values(), LEARNING_RATE)
        self.threads = (1, 1)

    def score(self) -> tuple[list[float], list[float]]:
        """Each sequence's log-likelihood and mean ESS. Call it before any iteration changes the parameters."""
        use_threads(*self.threads)
        outputs = {"factors": pydpf.LogLikelihoodFactors(), "sizes": EffectiveSize()}
        with torch.no_grad():
            found = self.filter(PARTICLES, len(self.observations) - 1, outputs, self.observations)
        return found["factors"].sum(0).flatten().tolist(), found["sizes"].mean(0).tolist()

    def tune(self) -> str:
        self.threads = fastest_threads(self._iterate, 0.5)[1:]
        return f"{self.threads[0]} thread(s), {self.threads[1]} for BLAS"

    def time(self, seconds: float) -> float:
        use_threads(*self.threads)
        return median_seconds(self._iterate, seconds)

    def _iterate(self) -> None:
        batch = self.observations[:, torch.randperm(self.observations.size(1))[:BATCH]]
        self.optimiser.zero_grad()
        losses = self.filter(PARTICLES, len(batch) - 1, pydpf.ElBO_Loss(), batch)
        if len(losses) < len(batch):
            raise Failure("PyDPF diverged and cut an iteration short, so its time is void. Use fewer --rounds.")
        losses.sum().backward()
        self.optimiser.step()
