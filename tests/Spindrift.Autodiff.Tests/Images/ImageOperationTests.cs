using System.Text.Json.Nodes;
using Spindrift.Autodiff.Kernels;

namespace Spindrift.Autodiff.Tests;

/// <summary>Values and gradients against PyTorch's, from tests/Fixtures/generators/make_images.py.</summary>
public class ImageOperationTests
{
    private static readonly JsonNode Fixture = JsonNode.Parse(File.ReadAllText(TestFiles.Fixture("images.json")))!;

    [Fact]
    public void Convolutions_and_their_transposes_match_PyTorch() => Check("convolution", s =>
    {
        var patches = new Patches(new(s[0], s[1], s[2]), s[3], s[4], s[5], s[6]);
        bool transposed = s[8] == 1;
        Parameter x = Wave((transposed ? patches.Coarse : patches.Fine).Rows, s[7], 1);
        Parameter weights = Wave(patches.WeightRows, s[3], 2), bias = Wave(transposed ? s[2] : s[3], 1, 3);
        Activation activation = transposed ? Activation.None : Activation.Relu;
        return (Spoiled(x).Convolve(patches, weights, bias, transposed, activation), [x, weights, bias]);
    });

    [Fact]
    public void Batch_normalisation_matches_PyTorch() => Check("batch_norm", s =>
    {
        Parameter x = Wave(s[0] * s[1], s[2], 1), scales = Wave(s[1], 1, 2), shifts = Wave(s[1], 1, 3);
        (Tensor, Tensor)? stored = s[3] == 1 ? (Wave(s[1], 1, 4).Tensor + 5, Wave(s[1], 1, 5).Tensor + 2) : null;
        return ((Spoiled(x) + 5).NormaliseChannels(scales, shifts, stored), [x, scales, shifts]);
    });

    [Fact]
    public void Soft_argmax_matches_PyTorch() => Check("soft_argmax", s =>
    {
        Parameter x = Wave(s[0] * s[1] * s[2], s[3], 1);
        return ((Spoiled(x) * 4).SoftArgmax(new(s[0], s[1], s[2])), [x]);
    });

    [Theory]
    [InlineData(200, 19)]
    [InlineData(64, 1)]
    [InlineData(5, 3)]
    public void Bytes_become_columns_from_zero_to_one(int rows, int count)
    {
        using Tape.Scope scope = new Tape().Activate();
        byte[] pixels = new byte[rows * count];
        new Random(1).NextBytes(pixels);
        Tensor images = Tensor.OfPixels(pixels, count);
        for (int i = 0; i < pixels.Length; i++)
            Assert.Equal(pixels[i] / 255.0, images[i % rows, i / rows], 1e-6);
    }

    [Fact]
    public void Stored_statistics_give_a_lone_image_the_result_it_had_in_its_batch()
    {
        using Tape.Scope scope = new Tape().Activate();
        var layer = new BatchNorm("norm", channels: 3);
        Tensor batch = Wave(12, 7, 1).Tensor * 3 + 2;
        float[] expected = layer.Apply(batch, Statistics.Batch).Gather(4).ToArray();
        Assert.NotEqual(expected[0], layer.Apply(batch.Gather(4), Statistics.Stored)[0, 0], 0.1);
        layer.Apply(batch, Statistics.Store);
        Assert.Equal(expected, layer.Apply(batch.Gather(4), Statistics.Stored).ToArray(), (a, b) => Math.Abs(a - b) < 1e-5);
    }

    private static void Check(string operation, Func<int[], (Tensor Result, Parameter[] Inputs)> compute)
    {
        Assert.NotEmpty(Fixture[operation]!.AsArray());
        foreach (JsonNode? known in Fixture[operation]!.AsArray())
        {
            var tape = new Tape();
            using Tape.Scope scope = tape.Activate();
            int[] settings = [.. known!["settings"]!.AsArray().GetValues<int>()];
            (Tensor result, Parameter[] inputs) = compute(settings);
            tape.Backward((result * Spoiled(Wave(result.Rows, result.Columns, 9))).Sum());
            float[][] found = [result.ToArray(), .. inputs.Select(tape.GradientOf)];
            for (int part = 0; part < found.Length; part++)
            {
                JsonNode expected = known["expected"]![part]!;
                double[] values = [.. expected["values"]!.AsArray().GetValues<double>()];
                double tolerance = 2e-5 * Math.Max(1, values.Max(Math.Abs));
                double error = values.Select((value, i) => Math.Abs(value - found[part][i * (int)expected["step"]!]))
                    .Aggregate(Math.Max);
                Assert.True(error <= tolerance, $"[{string.Join(',', settings)}], part {part}: off by {error}.");
            }
        }
    }

    private static Parameter Wave(int rows, int columns, double phase) =>
        new("wave", rows, columns, [.. Enumerable.Range(0, rows * columns).Select(i => (float)Math.Sin(0.37 * i * i + phase))]);

    /// <summary>The same values with NaN in the padding, which must reach no result.</summary>
    private static Tensor Spoiled(Parameter parameter)
    {
        for (int row = 0; row < parameter.Rows && parameter.Columns > 1; row++)
            parameter.Block.Storage.Slice(row * parameter.Block.Stride, parameter.Block.Stride)[parameter.Columns..]
                .Fill(float.NaN);
        return parameter;
    }
}
