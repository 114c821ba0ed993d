"""The paper's autoencoder in PyTorch, with Spindrift's weights and frames."""

import torch
from torch import Tensor
from torch.nn import functional

from ours import Json
from peers.common import fastest_threads, median_seconds, unpack, use_threads

LEVELS, KERNEL = 5, 4
LAYOUTS = {"channels first": torch.contiguous_format, "channels last": torch.channels_last}


class Autoencoder:
    def __init__(self, shared: Json) -> None:
        self.shared = shared
        self.threads = (1, 1)
        self._lay_out("channels first")

    def answers(self) -> tuple[float, dict[str, float]]:
        """The loss, and the norm of each parameter's gradient."""
        use_threads(*self.threads)
        loss = self._pass()
        return loss.item(), {f"encoder.{name}": weight.grad.double().norm().item() for name, weight in self.weights.items()}

    def tune(self) -> str:
        def trial(layout: str) -> tuple[float, int, int]:
            self._lay_out(layout)
            self._pass()
            return fastest_threads(self._pass, 0.5)

        (_, count, blas), layout = min((trial(layout), layout) for layout in LAYOUTS)
        self.threads = (count, blas)
        self._lay_out(layout)
        return f"{layout}, {count} thread(s), {blas} for BLAS"

    def time(self, seconds: float) -> float:
        """For one image."""
        use_threads(*self.threads)
        return median_seconds(self._pass, seconds) / len(self.frames)

    def _lay_out(self, layout: str) -> None:
        def convert(name: str, values: Tensor) -> Tensor:
            if not name.endswith("weights"):
                return values[:, 0]
            if name.startswith(("narrow", "widen")):
                return values
            return values.reshape(KERNEL, KERNEL, -1, values.size(1)).permute(3, 2, 0, 1).contiguous(memory_format=self.layout)

        self.layout = LAYOUTS[layout]
        self.frames = torch.from_numpy(unpack(self.shared["frames"])).permute(0, 3, 1, 2).contiguous(memory_format=self.layout)
        packed = self.shared["parameters"]
        given = {name.removeprefix("encoder."): torch.from_numpy(unpack(each)) for name, each in packed.items()}
        self.weights = {name: convert(name, values).requires_grad_() for name, values in given.items()}

    def _layer(self, name: str) -> tuple[Tensor, Tensor]:
        return self.weights[f"{name}.weights"], self.weights[f"{name}.bias"]

    def _rectify_and_normalise(self, name: str, images: Tensor) -> Tensor:
        scales, shifts = self.weights[f"{name}.norm.scales"], self.weights[f"{name}.norm.shifts"]
        return functional.batch_norm(images.relu_(), None, None, scales, shifts, training=True)

    def _pass(self) -> Tensor:
        for weight in self.weights.values():
            weight.grad = None
        images = self.frames
        for name in (f"down{level}" for level in range(LEVELS)):
            images = self._rectify_and_normalise(name, functional.conv2d(images, *self._layer(name), stride=2, padding=1))
        pixels = images.permute(0, 2, 3, 1)
        features = functional.linear(pixels.flatten(1), *self._layer("narrow"))
        images = functional.linear(features, *self._layer("widen")).view(pixels.shape).permute(0, 3, 1, 2)
        images = images.contiguous(memory_format=self.layout)
        for level in reversed(range(LEVELS)):
            images = functional.conv_transpose2d(images, *self._layer(f"up{level}"), stride=2, padding=1)
            images = self._rectify_and_normalise(f"up{level}", images) if level > 0 else images.sigmoid()
        loss = 2 * functional.mse_loss(images, self.frames)
        loss.backward()
        return loss
