using Spindrift.Autodiff.Kernels;

namespace Spindrift.Benchmarks;

/// <summary>A kernel at a size that training or tracking gives it.</summary>
/// <param name="Name">With its number of particles. BenchmarkDotNet shows 20 characters.</param>
/// <param name="Create">Makes the inputs on the current tape, and returns the call to time.</param>
/// <param name="Flops">A call's additions and multiplications, padding apart; 0 where that is no fair measure.</param>
internal sealed record KernelCase(string Name, Func<Action> Create, double Flops = 0)
{
    private const int Width = 32;

    private static readonly BlockPool Pool = new();

    public static IReadOnlyList<KernelCase> All { get; } = [.. Of(100), .. Of(1000)];

    public Action Prepare()
    {
        using Tape.Scope scope = new Tape().Activate();
        return Create();
    }

    private static KernelCase[] Of(int n) =>
    [
        new($"product {n}", () => Blocks((Width, Width), (Width, n), (Width, n),
            (weights, inputs, outputs) => MatrixProduct.Multiply(weights, inputs, outputs)), 2.0 * Width * Width * n),
        new($"dot products {n}", () => Blocks((Width, n), (Width, n), (Width, Width),
            (pulls, inputs, weights) => MatrixProduct.AddTransposeRight(pulls, inputs, weights, Pool)), 2.0 * Width * Width * n),
        new($"sinkhorn {n}", () => Blocks((n, n), (1, n), (2, n),
            (plan, scalings, sums) =>
                Simd.Run(new ThereAndBack(plan, scalings, sums.RowRange(0, 1), sums.RowRange(1, 1), reciprocal: true))),
            4.0 * n * n),
        new($"tanh {n}", () => Forward(Normal(Width, n), x => x.Tensor.Tanh())),
        new($"exp {n}", () => Forward(Normal(Width, n), x => x.Tensor.Exp())),
        new($"coupling {n}", () => Forward((X: Normal(2, n), Settings: Normal(4, n)),
            given => Fused.Affine(given.X, .., given.Settings, inverse: false).Value)),
        new($"spline {n}", () => Forward((X: Normal(1, n), Knots: Knots(n)),
            given => Fused.Spline(given.X, given.Knots, inverse: false).Value)),
        new($"random {n}", () => Forward(n, count => Tensor.Normal(4, count))),
        new($"normalise {n}", () => Forward(Normal(1, n), x => Fused.Normalise(x).LogTotal)),
        new($"transport {n}", () => Transport(n, backward: false)),
        new($"transport+back {n}", () => Transport(n, backward: true)),
    ];

    private static Parameter Normal(int rows, int columns) => Parameter.Random("input", rows, columns, 1);

    private static Parameter Knots(int columns)
    {
        var spline = new SplineTransformer(bins: 8);
        Tensor knots = spline.Prepare(Tensor.Normal(spline.SettingsPerRow, columns));
        return new("knots", knots.Rows, columns, knots.ToArray());
    }

    /// <summary>A bare kernel on three blocks of positive numbers, with zeros for padding.</summary>
    private static Action Blocks((int, int) first, (int, int) second, (int, int) third, Action<Block, Block, Block> kernel)
    {
        static Parameter Positive((int Rows, int Columns) size) =>
            new("block", size.Rows, size.Columns, Tensor.Uniform(size.Rows, size.Columns).ToArray());
        (Parameter a, Parameter b, Parameter c) = (Positive(first), Positive(second), Positive(third));
        return () => kernel(a.Block, b.Block, c.Block);
    }

    private static Action Transport(int count, bool backward)
    {
        Resampler resampler = Resampler.Transport();
        return Forward(SampleCloud.Draw(2, count), cloud => resampler.Resample(cloud.OnTape).Particles, backward);
    }

    /// <summary>An operation with the tape's bookkeeping, which every real call pays too.</summary>
    private static Action Forward<TInput>(TInput input, Func<TInput, Tensor> operation, bool thenBackward = false)
    {
        var tape = new Tape { IsRecording = thenBackward };
        return () =>
        {
            using Tape.Scope scope = tape.Activate();
            tape.Reset();
            Tensor result = operation(input);
            if (thenBackward)
                tape.Backward(result.Square().Sum());
        };
    }
}
