"""Writes operations.json and adam.json: values and gradients of the engine's operations by PyTorch, in float64.

Run it with a Python that has PyTorch. A gradient is that of the sum of the output times cos(0), cos(1), ... row after row.
"""
import itertools
import json
import math
from pathlib import Path

import torch
from torch.nn import functional

torch.set_default_dtype(torch.float64)
FIXTURES = Path(__file__).resolve().parent.parent


def draw(rows, columns, low=-2.0, high=2.0):
    """Hundredths that are never zero, so that the file stays short and no input sits on a kink."""
    values = ((low + (high - low) * torch.rand(rows, columns)) * 100).round() / 100
    return torch.where(values == 0, 0.01, values)


def short(values):
    return [float(f"{value:.7g}") for value in values.flatten().tolist()]


def matrix(values):
    return [*values.shape, short(values)]


def write(name, items):
    lines = ",\n".join(json.dumps(item, separators=(",", ":")) for item in items)
    (FIXTURES / name).write_text(f"[\n{lines}\n]\n")


def case(operation, function, *inputs):
    leaves = [x.float().double().requires_grad_() for x in inputs]
    output = function(*leaves)
    cotangent = torch.arange(output.numel()).double().cos().reshape(output.shape)
    gradients = [None] * len(leaves)
    if output.requires_grad:
        gradients = torch.autograd.grad((output * cotangent).sum(), leaves, allow_unused=True)
    return dict(operation=operation, inputs=[matrix(x) for x in inputs], output=matrix(output),
                gradients=[short(torch.zeros_like(x) if g is None else g) for x, g in zip(leaves, gradients)])


def stack(*parts):
    columns = max(part.shape[1] for part in parts)
    return torch.cat([part.expand(-1, columns) for part in parts])


def solve(function, target):
    """The root of an increasing function by bisection; one last Newton step carries its gradient."""
    low, high = target.detach() - 50, target.detach() + 50
    for _ in range(80):
        middle = (low + high) / 2
        under = function(middle) < target
        low, high = torch.where(under, middle, low), torch.where(under, high, middle)
    root = low.clone().requires_grad_()
    slope, = torch.autograd.grad(function(root).sum(), root)
    return low - (function(low) - target) / slope


def affine(x, settings, inverse=False):
    raw, shift = settings.chunk(2)
    log_scale = 3 * (raw / 3).tanh()
    if inverse:
        return stack((x - shift) / log_scale.exp(), -log_scale.sum(0, keepdim=True))
    return stack(x * log_scale.exp() + shift, log_scale.sum(0, keepdim=True))


def spline_value(x, knots):
    """Equation 4 of Durkan et al. (2019), and the identity outside the knots."""
    xs, ys, slopes = knots.expand(-1, x.shape[1]).chunk(3)
    inside = (xs[:1] < x) & (x < xs[-1:])
    k = (xs[1:-1] < x).sum(0, keepdim=True)
    x0, x1, y0, y1, d0, d1 = (rows.gather(0, k + step) for rows in (xs, ys, slopes) for step in (0, 1))
    s, t = (y1 - y0) / (x1 - x0), torch.where(inside, (x - x0) / (x1 - x0), 0.5)
    return torch.where(inside, y0 + (y1 - y0) * (s * t * t + d0 * t * (1 - t)) / (s + (d0 + d1 - 2 * s) * t * (1 - t)), x)


def spline(x, knots, inverse=False):
    x = x.expand(1, max(x.shape[1], knots.shape[1]))
    source = solve(lambda z: spline_value(z, knots), x) if inverse else x
    value = spline_value(source, knots)
    log_slope = torch.autograd.grad(value.sum(), source, create_graph=True)[0].log()
    return stack(source, -log_slope) if inverse else stack(value, log_slope)


def knots(columns):
    def edges():
        inner = torch.tensor([[-0.8], [0.0], [0.8]]) + draw(3, columns, -0.3, 0.3) + 0.005
        return stack(torch.tensor([[-1.505]]), inner, torch.tensor([[1.505]]))
    return stack(edges(), edges(), draw(5, columns, 0.3, 2.5))


def planar_root(target, gain):
    target, gain = torch.broadcast_tensors(target, gain)
    return solve(lambda y: y + gain * y.tanh(), target)


def transport(points, values, log_weights):
    log_kernel = -0.5 * (points[:, :, None] - points[:, None]).square().sum(0)
    wanted, rows = log_weights.log_softmax(1) + math.log(points.shape[1]), torch.zeros(points.shape[1], 1)
    for _ in range(500):
        columns = wanted - (log_kernel + rows).logsumexp(0, keepdim=True)
        rows = -(log_kernel + columns).logsumexp(1, keepdim=True)
    return values @ (log_kernel + rows + columns).exp().T


def layer(own, shared, weights, shared_weights, bias):
    return weights @ own + shared_weights @ shared + bias


def recurrent(memory, own, shared, *weights):
    reset, update = layer(stack(memory, own), shared, *weights[:3]).sigmoid().chunk(2)
    return (1 - update) * memory + update * layer(stack(reset * memory, own), shared, *weights[3:]).tanh()


def elementwise():
    anywhere = dict(Exp=torch.exp, Square=torch.square, Abs=torch.abs, Sin=torch.sin, Cos=torch.cos, Tanh=torch.tanh,
                    Sinh=torch.sinh, Asinh=torch.asinh, Sigmoid=torch.sigmoid, Softplus=functional.softplus,
                    Relu=torch.relu, Negate=torch.neg, WrapAngle=lambda x: torch.atan2(x.sin(), x.cos()))
    positive = dict(Log=torch.log, Sqrt=torch.sqrt, LogGamma=torch.lgamma)
    for shape in [(2, 17), (17, 1), (1, 1)]:
        yield from (case(name, f, draw(*shape, -4, 4)) for name, f in anywhere.items())
        yield from (case(name, f, draw(*shape, 0.05, 6)) for name, f in positive.items())

    binary = dict(Add=torch.add, Subtract=torch.sub, Multiply=torch.mul, Divide=torch.div, Max=torch.maximum,
                  Min=torch.minimum, Less=lambda a, b: (a < b).double(), Atan2=torch.atan2, LogAddExp=torch.logaddexp)
    shapes = [(2, 17), (1, 17), (2, 1), (1, 1)]
    for left, right in [*itertools.product(shapes, shapes), ((17, 1), (17, 1)), ((1, 1), (17, 1))]:
        # The extra half-hundredth rules out ties.
        yield from (case(name, f, draw(*left), draw(*right) + 0.005) for name, f in binary.items())
        yield case("PlanarRoot", planar_root, draw(*left), draw(*right, -0.8, 3))
    for chosen in [(0, 0, 0), (0, 2, 2), (2, 1, 3), (3, 2, 0), (2, 2, 2), (1, 3, 2), (3, 3, 3)]:
        yield case("MultiplyAdd", lambda x, scale, shift: x * scale + shift, *(draw(*shapes[i]) for i in chosen))


def shaping():
    for shape in [(2, 17), (1, 32), (17, 1), (1, 1)]:
        for name, f in dict(SumRows=lambda x: x.sum(0, keepdim=True), SumColumns=lambda x: x.sum(1, keepdim=True),
                            Sum=lambda x: x.sum().reshape(1, 1), Mean=lambda x: x.mean().reshape(1, 1),
                            LogSumExp=lambda x: x.logsumexp(1, keepdim=True), Transpose=lambda x: x.T,
                            ToColumn=lambda x: x.reshape(-1, 1), ToRow=lambda x: x.reshape(1, -1),
                            TimesDetached=lambda x: x * x.detach()).items():
            yield case(name, f, draw(*shape))
    for columns in [6, 1]:
        yield case("Row", lambda x: x[2:3], draw(4, columns))
        yield case("MiddleRows", lambda x: x[1:-1], draw(4, columns))
        yield case("PickRows", lambda x: x[[2, 3, 0, 2]], draw(4, columns))
        yield case("ToTwoRows", lambda x: x.reshape(2, -1), draw(6, columns))
        yield case("Gather", lambda x: x[:, [-1, 0, -1, -1]], draw(3, columns))
        yield case("GatherLast", lambda x: x[:, [-1]], draw(3, columns))
    for rows in [3, 1]:
        yield case("Repeat", lambda x: x.expand(-1, 17), draw(rows, 1))
    for widths in [(17, 17, 17), (1, 17, 1), (1, 1, 17), (1, 1, 1)]:
        yield case("Stack", stack, *(draw(rows, columns) for rows, columns in zip((1, 2, 1), widths)))


def matrices():
    for rows, inner, columns in [(7, 5, 19), (2, 17, 3), (17, 3, 1), (1, 17, 1), (3, 1, 5), (3, 1, 1), (1, 2, 50), (1, 1, 1)]:
        yield case("Times", torch.matmul, draw(rows, inner), draw(inner, columns))
    for name, f in dict(Dense=lambda x: x, DenseTanh=torch.tanh, DenseRelu=torch.relu, DenseElu=functional.elu).items():
        for rows, inner, columns, added in [(3, 2, 17, 1), (2, 3, 5, 5), (5, 3, 1, 1), (2, 2, 1, 5), (1, 1, 1, 1)]:
            yield case(name, lambda w, x, b: f(w @ x + b), draw(rows, inner, -1, 1), draw(inner, columns), draw(rows, added))
    for size in [1, 2, 5]:
        root = draw(size, size, -1, 1)
        yield case("Cholesky", torch.linalg.cholesky, root @ root.T + torch.eye(size))
        yield case("InvertLower", lambda x: x.tril().inverse(), root.tril() + 2 * torch.eye(size))
        yield case("Diagonal", lambda x: x.diag()[:, None], root)


def fused():
    for own, given in [(17, 17), (17, 1), (1, 17), (1, 1)]:
        yield case("NormalLogDensity", lambda z, s: torch.distributions.Normal(0, 1).log_prob(z).sum(0, keepdim=True) - s,
                   draw(3, own), draw(1, given))
        for suffix, inverse in [("", False), ("Inverse", True)]:
            yield case("Affine" + suffix, lambda x, s: affine(x, s, inverse), draw(2, own), draw(4, given, -4, 4))
            reach = 1.4 if own == 1 else 2
            yield case("Spline" + suffix, lambda x, k: spline(x, k, inverse), draw(1, own, -reach, reach), knots(given))
        yield case("Layer", lambda *inputs: layer(*inputs).tanh(),
                   draw(2, own), draw(1, given), draw(3, 2), draw(3, 1), draw(3, 1))
    yield case("RecurrentCell", recurrent, draw(2, 5), draw(1, 5), draw(2, 1),
               draw(4, 3), draw(4, 2), draw(4, 1), draw(2, 3), draw(2, 2), draw(2, 1))
    for dimensions, rows, count in [(2, 3, 17), (1, 1, 16), (3, 1, 2), (2, 3, 1)]:
        yield case("Transport", transport, draw(dimensions, count, -1.5, 1.5), draw(rows, count), draw(1, count))


def adam(clip, scales):
    """Adam on the values divided by their step scales."""
    start, scales = draw(1, len(scales))[0], torch.tensor(scales)
    scaled = (start / scales).requires_grad_()
    optimiser, gradients, values = torch.optim.Adam([scaled], lr=0.05), [], []
    for size in [1, 0.05, 10, 0.2, 3, 0.01]:
        gradients.append(draw(1, len(scales))[0] * size)
        scaled.grad = gradients[-1] * scales
        torch.nn.utils.clip_grad_norm_([scaled], clip)
        optimiser.step()
        values.append(short(scaled * scales))
    return dict(clip=clip, rate=0.05, scales=short(scales), start=short(start),
                gradients=[short(g) for g in gradients], values=values)


if __name__ == "__main__":
    torch.manual_seed(1)
    write("operations.json", [*elementwise(), *shaping(), *matrices(), *fused()])
    write("adam.json", [adam(1e9, [1.0] * 5), adam(1.0, [1.0] * 5), adam(2.0, [0.1, 1, 5, 1, 0.5])])
