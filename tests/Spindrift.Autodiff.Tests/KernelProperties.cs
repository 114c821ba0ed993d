using CsCheck;
using MathNet.Numerics.LinearAlgebra;
using Spindrift.Autodiff.Kernels;

namespace Spindrift.Autodiff.Tests;

public class KernelProperties
{
    private static readonly Gen<int> Size = Gen.OneOf(Gen.Int[1, 5], Gen.Int[1, 70], Gen.Int[15, 17], Gen.Int[63, 65]);

    [Fact]
    public void A_product_and_its_gradients_are_exact_on_integers_at_any_shape() =>
        Seeded.Check(Gen.Select(Size, Size, Size), 300, shape =>
        {
            (int rows, int inner, int columns) = shape;
            Matrix<double> a = Integers(rows, inner, 1), b = Integers(inner, columns, 2), pull = Integers(rows, columns, 3);
            Parameter left = From(a), right = From(b);
            Tape tape = Poison.Tape();
            using Tape.Scope scope = tape.Activate();

            // The first product writes fresh gradients and the second adds to them.
            Tensor product = Tensor.Dense(left, right, left.Tensor.Times(right));
            tape.Backward((product * From(pull)).Sum());
            Close.Each((2 * a * b).ToRowMajorArray(), product.ToArray(), 0, "product");
            Close.Each((2 * pull * b.Transpose()).ToRowMajorArray(), tape.GradientOf(left), 0, "left gradient");
            Close.Each((2 * a.Transpose() * pull).ToRowMajorArray(), tape.GradientOf(right), 0, "right gradient");
        });

    [Fact]
    public void Sums_ignore_the_padding_at_any_shape() =>
        Seeded.Check(Gen.Select(Gen.Int[1, 4], Gen.OneOf(Size, Gen.Int[511, 513], Gen.Int[4095, 4097])), 60, shape =>
        {
            Matrix<double> values = Integers(shape.Item1, shape.Item2, 4);
            using Tape.Scope scope = Poison.Tape().Activate();
            Tensor x = From(values);
            Close.Each(values.RowSums(), x.SumColumns().ToArray(), 0, "row sums");
            Close.Each(values.ColumnSums(), x.SumRows().ToArray(), 0, "column sums");
            Close.Each(values.PointwiseExp().RowSums().PointwiseLog(), x.LogSumExp().ToArray(), 1e-6, "log sums");
        });

    [Fact]
    public void Weighted_moments_keep_their_digits_far_from_zero_and_skip_weightless_entries()
    {
        using Tape.Scope scope = Poison.Tape().Activate();
        Tensor x = Poison.Parameter(1, 4, [10_000, float.NaN, 10_001, 10_003]);
        Tensor weights = Poison.Parameter(1, 4, [0.5f, 0, 0.25f, 0.25f]), mean = 0f, variance = 0f;
        Simd.Run(new WeightedMoments(x.Value, weights.Value, mean.Value, variance.Value));
        Assert.Equal((10_001f, 1.5f), (mean[0, 0], variance[0, 0]));
    }

    [Fact]
    public void Transposing_is_exact_at_any_shape() =>
        Seeded.Check(Gen.Select(Size, Size), 200, shape =>
        {
            Matrix<double> values = Integers(shape.Item1, shape.Item2, 5);
            using Tape.Scope scope = Poison.Tape().Activate();
            Close.Each(values.ToColumnMajorArray(), From(values).Tensor.Transpose().ToArray(), 0, "entries");
        });

    [Fact]
    public void Picks_are_exact_whether_they_lie_close_together_or_not() =>
        Seeded.Check(Gen.Select(Gen.Int[1, 6], Gen.Int[1, 300], Gen.Int[1, 200], Gen.Bool), 200, shape =>
        {
            (int rows, int columns, int count, bool areSorted) = shape;
            var random = new Random(count);
            int[] picks = [.. Enumerable.Range(0, count).Select(_ => random.Next(columns))];
            if (areSorted)
                Array.Sort(picks);
            Matrix<double> values = Integers(rows, columns, 6);
            using Tape.Scope scope = Poison.Tape().Activate();
            Matrix<double> expected = CreateMatrix.DenseOfColumnVectors(picks.Select(values.Column));
            Close.Each(expected.ToRowMajorArray(), From(values).Tensor.Gather(picks).ToArray(), 0, "picks");
        });

    /// <summary>With equal weights the share often falls exactly between two entries, and either is then right.</summary>
    [Fact]
    public void A_quantile_is_the_entry_at_which_the_sorted_weights_reach_the_share() =>
        Seeded.Check(Gen.Select(Gen.OneOf(Gen.Int[1, 30], Gen.Const(1500)), Gen.Int[1, 19], Gen.Int[0, 1000]), 400, given =>
        {
            (int count, int rank, int seed) = (20 * given.Item1, given.Item1 * given.Item2, given.Item3);
            var random = new RandomSource((ulong)seed);
            float[] values = [.. Enumerable.Range(0, count).Select(_ => MathF.Round(100 * (float)random.NextNormal()))];
            using Tape.Scope scope = Poison.Tape().Activate();
            Tensor x = Poison.Parameter(1, count, values), weights = Tensor.Filled(1, count, 1f / count);
            float found = WeightedQuantile.Of(x.Value, weights.Value, (float)rank / count, -500, 500);
            Array.Sort(values);
            Assert.InRange(Math.Min(Math.Abs(found - values[rank - 1]), Math.Abs(found - values[rank])), 0, 0.02);
        });

    private static Matrix<double> Integers(int rows, int columns, int seed)
    {
        var random = new Random(seed);
        return Matrix<double>.Build.Dense(rows, columns, (_, _) => random.Next(-9, 10));
    }

    private static Parameter From(Matrix<double> matrix) =>
        Poison.Parameter(matrix.RowCount, matrix.ColumnCount, matrix.ToSingle().ToRowMajorArray());
}
