using System.Globalization;
using System.Text.Json;
using Spindrift.Autodiff;

namespace Spindrift.IO.Tests;

public sealed class ModelFileTests : IDisposable
{
    private static readonly string Saved = TestFiles.Fixture("formats/model-v1.safetensors");

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_model_of_version_1_filters_to_its_recorded_answer()
    {
        SpecifiedModel model = ModelFile.Load(Saved);
        double[][] recorded = [.. File.ReadLines(TestFiles.Fixture("formats/answer-v1.csv")).Skip(1)
            .Select(line => line.Split(',').Select(cell => double.Parse(cell, CultureInfo.InvariantCulture)).ToArray())];
        Estimates estimates = model.Filter(Drive(model).Slice(0, recorded.Length), new() { Particles = 40_000 });

        // Within Monte Carlo error, so that the random streams may change. The untrained model is 0.09 off in likelihood.
        Close.Each(recorded.Select(row => row[^1]), estimates.LogLikelihoods, 0.008, "log-likelihood");
        for (int state = 0; state < 3; state++)
        {
            for (int step = 0; step < recorded.Length; step++)
            {
                Assert.Equal(recorded[step][2 + 4 * state], estimates.Mean[step][state], 0.03);
                Assert.Equal(recorded[step][3 + 4 * state], estimates.StandardDeviation[step][state], 0.03);
            }
        }
    }

    [Theory, InlineData(1), InlineData(2), InlineData(3)]
    public void A_model_of_each_version_opens_whole(int version)
    {
        string saved = TestFiles.Fixture($"formats/model-v{version}.safetensors");
        ModelFile.Save(ModelFile.Load(saved), folder.PathOf("again"));
        (Safetensors old, Safetensors again) = (Safetensors.Load(saved), Safetensors.Load(folder.PathOf("again")));
        Assert.Equal(version == 3 ? "3" : "2", again.Metadata["format_version"]);
        Assert.Equal(old.Tensors.Keys.Order(), again.Tensors.Keys.Order());
        Assert.All(old.Tensors, tensor => Assert.Equal(tensor.Value.Bytes, again.Tensors[tensor.Key].Bytes));
        Assert.All(["columns", "scaling", "specification"], key => Assert.Equal(old.Metadata[key], again.Metadata[key]));
        JsonElement values = JsonElement.Parse(again.Metadata["parameters"]);
        Assert.All(JsonElement.Parse(old.Metadata["parameters"]).EnumerateObject(),
            value => Close.Each(value.Value.Numbers(), values.Numbers(value.Name), 1e-6, value.Name));
    }

    [Theory]
    [InlineData(Method.NfDpf)]
    [InlineData(Method.Aesmc)]
    [InlineData(Method.Pfrnn)]
    [InlineData(Method.Pfnet)]
    [InlineData(Method.DeepSsm)]
    [InlineData(Method.Kalman)]
    public void A_learned_model_gives_the_same_bits_after_saving_and_loading(Method method)
    {
        SpecifiedModel source = ModelFile.Load(Saved);
        var options = new LearningOptions { Method = method, Iterations = 2, Hidden = 4, Particles = 8, Threads = 1 };
        SpecifiedModel model = Learner.Learn([Drive(source)], source.Columns, options).Model;
        ModelFile.Save(model, folder.PathOf("model"));
        SpecifiedModel loaded = ModelFile.Load(folder.PathOf("model"));
        Assert.Equal(method, loaded.Specification.Method);
        AssertSameBits(model, loaded, Drive(source));
    }

    [Fact]
    public void A_hand_built_model_takes_back_its_parameters()
    {
        static StateSpaceModel Build(int blocks) => new(
            Gaussian.Standard(2), Gaussian.Standard(2).Through(Flow.RealNvp(blocks, given: Context.Previous | Context.Action)),
            Gaussian.Standard(2).Through(Flow.RealNvp(blocks, given: Context.State)));
        var sequence = new Sequence([[1, 2], [0, 1], [3, -1]]) { Actions = [[0], [1], [2]] };
        (StateSpaceModel trained, StateSpaceModel fresh) = (Build(1), Build(1));
        Trainer.Fit(trained, [sequence], new() { Iterations = 3, Seed = 5 });
        string path = folder.PathOf("parameters");
        ModelFile.SaveParameters(trained, path);
        ModelFile.LoadParameters(fresh, path);
        AssertSameBits(trained, fresh, sequence);

        Assert.Contains("is missing", Assert.Throws<InputException>(() => ModelFile.LoadParameters(Build(2), path)).Message);
        Given.AssertRefused(() => ModelFile.Load(path), "a set of parameters, not a model");
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_parameter_that_only_a_late_step_or_a_far_state_uses_is_saved_and_loaded(bool byState)
    {
        StateSpaceModel Build(Parameter push) => new(PointMass.At(0),
            Gaussian.Around(c => c.Previous + ((byState ? c.Previous[0, 0] > 15 : c.Step >= 20) ? push.Tensor : 1f),
                Covariance.Diagonal([0.1])),
            Gaussian.Around(c => c.State, Covariance.Diagonal([1])));
        (Parameter trained, Parameter fresh) = (new("push", 2f), new("push", 2f));
        StateSpaceModel model = Build(trained);
        Trainer.Fit(model, [new([.. Enumerable.Range(0, 25).Select(step => new double[] { step })])], new() { Iterations = 5 });
        ModelFile.SaveParameters(model, folder.PathOf("parameters"));
        ModelFile.LoadParameters(Build(fresh), folder.PathOf("parameters"));
        Assert.True(trained[0] < 2);
        Assert.Equal(trained[0], fresh[0]);
    }

    [Theory]
    [InlineData("format_version", "1", "4", "format version 4|Install a newer")]
    [InlineData("format_version", "1", "one", "damaged")]
    [InlineData("format", "spindrift-model", "pt", "is not a model")]
    [InlineData("specification", "\"hidden\":[4]", "\"hidden\":[5]", "dynamics.network|the model needs F32")]
    [InlineData("specification", "\"hidden\":[4],", "", "is not one of the model's")]
    [InlineData("specification", "\"blocks\":2", "\"blocks\":3", "is missing")]
    [InlineData("specification", "\"size\":3", "\"size\":2000000000", "memory.size")]
    [InlineData("specification", "{", "[", "damaged")]
    [InlineData("scaling", "\"scales\":[", "\"scales\":[1,", "scaling of its states")]
    [InlineData("scaling", "\"scales\":[", "\"scales\":[-", "scaling of its states")]
    [InlineData("columns", "\"push\"", "", "action_matrix")]
    public void A_header_that_lies_is_refused(string key, string from, string to, string parts)
    {
        Safetensors file = Safetensors.Load(Saved);
        var metadata = new Dictionary<string, string>(file.Metadata) { [key] = file.Metadata[key].Replace(from, to) };
        (file with { Metadata = metadata }).Save(folder.PathOf("lying"));
        Given.AssertRefused(() => ModelFile.Load(folder.PathOf("lying")), "lying|" + parts);
    }

    [Fact]
    public void Values_that_are_not_finite_are_neither_saved_nor_loaded()
    {
        Safetensors file = Safetensors.Load(Saved);
        BitConverter.GetBytes(float.NaN).CopyTo(file.Tensors["dynamics.offset"].Bytes, 0);
        file.Save(folder.PathOf("nan"));
        Given.AssertRefused(() => ModelFile.Load(folder.PathOf("nan")), "'dynamics.offset' is not finite");

        SpecifiedModel model = ModelFile.Load(Saved);
        Parameter first = model.Parameters[0];
        first.Set([.. first.ToArray().Select(_ => float.NaN)]);
        Assert.Throws<InputException>(() => ModelFile.Save(model, folder.Write("old", "old")));
        Assert.Equal("old", File.ReadAllText(folder.PathOf("old")));
    }

    internal static Sequence Drive(SpecifiedModel model) =>
        Dataset.Read([TestFiles.Fixture("formats/drive.csv")], model.Columns).Sequences[0];

    private static void AssertSameBits(StateSpaceModel one, StateSpaceModel other, Sequence sequence)
    {
        (Estimates expected, Estimates actual) = (one.Filter(sequence), other.Filter(sequence));
        Assert.Equal(expected.Mean, actual.Mean);
        Assert.Equal(expected.LogLikelihoods, actual.LogLikelihoods);
    }
}
