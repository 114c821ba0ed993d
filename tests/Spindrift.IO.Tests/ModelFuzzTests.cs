using System.Text;
using System.Text.RegularExpressions;
using CsCheck;

namespace Spindrift.IO.Tests;

/// <summary>Whatever a file holds, loading gives something that works, or an InputException.</summary>
public sealed partial class ModelFuzzTests : IDisposable
{
    private static readonly Gen<string> Value = Gen.OneOf(
        "0", "-1", "1", "2", "1e-300", "1e300", "1e30", "1e999", "0.5", "nan", "null", "true", "[]", "[[]]", "{}", "[1]",
        "[[1]]", "\"\"", "\"x\"", "\"\\ud800\"", "\"uniform\"", "\"point\"", "\"poisson\"", "\"student-t\"", "\"volatility\"",
        "\"score\"", "\"flow\"", "\"neural\"", "\"odometry\"", "\"random-walk\"", "\"constant-velocity\"", "\"real-nvp\"",
        "\"planar\"", "\"tails\"", "\"affine\"", "\"spline\"", "\"dynamics\"", "\"none\"", "\"memory\"", "\"observation\"",
        "\"state\"", "\"variances\"", "\"matrix\"", "\"kalman\"");

    private static readonly Gen<(int At, string Value)[]> Swaps = Gen.Select(Gen.Int[0, 1 << 20], Value).Array[1, 2];

    private readonly ScratchFolder folder = new();

    private string Path => folder.PathOf("file");

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("nile.toml")]
    [InlineData("formats/everything.toml")]
    public void Specifications(string name)
    {
        string text = File.ReadAllText(TestFiles.Fixture(name));
        FuzzTests.Sample(FuzzTests.Edits, 200, edits => Use(FuzzTests.Damage(Encoding.UTF8.GetBytes(text), edits)));
        FuzzTests.Sample(Swaps, 200, swaps => Use(Encoding.UTF8.GetBytes(Swap(text, swaps))));
    }

    [Theory]
    [InlineData("model-v1.safetensors")]
    [InlineData("model-v2.safetensors")]
    [InlineData("run-v1.checkpoint")]
    [InlineData("state-v1.safetensors")]
    public void Files_with_a_right_checksum_and_wrong_contents(string name)
    {
        Safetensors whole = Safetensors.Load(TestFiles.Fixture($"formats/{name}"));
        string[] keys = [.. whole.Metadata.Keys], tensors = [.. whole.Tensors.Keys];
        string? fingerprint = whole.Metadata.ContainsKey("run") ? (string?)FileKind.Entry(whole, "run")["fingerprint"] : null;
        FuzzTests.Sample(Gen.Select(Gen.Int[0, 1000], Swaps, FuzzTests.Edits), 200, input =>
        {
            (int pick, var swaps, var edits) = input;
            (var metadata, var values) = (whole.Metadata.ToDictionary(), whole.Tensors.ToDictionary());
            (string key, string tensor) = (keys[pick % keys.Length], tensors[pick % tensors.Length]);
            if (pick < 600)
                metadata[key] = Swap(metadata[key], swaps);
            else if (pick < 850)
                metadata[key] = Encoding.UTF8.GetString(FuzzTests.Damage(Encoding.UTF8.GetBytes(metadata[key]), edits));
            else if (pick < 950)
                values[tensor] = StoredTensor.Of(FuzzTests.Damage(values[tensor].Bytes, edits));
            else
                values.Remove(tensor);
            using var bytes = new MemoryStream();
            new Safetensors(values, metadata).Write(bytes);
            File.WriteAllBytes(Path, bytes.ToArray());
            if (fingerprint is null)
                Use(bytes.ToArray());
            else if (name.EndsWith("checkpoint", StringComparison.Ordinal))
                Assert.All(CheckpointFile.Load(Path, fingerprint), stage => Assert.InRange(stage.Skipped, 0, stage.Iteration));
            else
                Assert.All(FilterState.Load(Path, fingerprint).Tracks, track => Assert.True(track.Rows > 0));
        });
    }

    [GeneratedRegex("""-?\d[\d.eE+-]*|"[^"]*"(?!:)|true|false""")]
    private static partial Regex Scalar();

    private static string Swap(string text, (int At, string Value)[] swaps) => swaps.Aggregate(text, (now, swap) =>
        Scalar().Matches(now) is { Count: > 0 } found && found[swap.At % found.Count] is var old
            ? now[..old.Index] + swap.Value + now[(old.Index + old.Length)..]
            : swap.Value);

    private void Use(byte[] bytes)
    {
        File.WriteAllBytes(Path, bytes);
        SpecifiedModel model = ModelFile.Load(Path);
        Assert.NotEmpty(JsonText.Of(SpecificationWriter.Values(model)));
        using Tracker tracker = model.Track(particles: 8);
        for (int step = 0; step < 3; step++)
        {
            Estimate estimate =
                tracker.Step(new double[model.Columns.Observations.Count], new double[model.Columns.Actions.Count]);
            Assert.True(double.IsFinite(estimate.Mean[0] + estimate.StandardDeviation[0] + estimate.LogLikelihood));
        }
    }
}
