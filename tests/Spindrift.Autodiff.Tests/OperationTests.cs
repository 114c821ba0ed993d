using System.Text.Json;

namespace Spindrift.Autodiff.Tests;

/// <summary>Every operation against PyTorch (generators/operations.py), on memory whose padding is NaN.</summary>
public class OperationTests
{
    private const double ValueTolerance = 4e-6, GradientTolerance = 3e-5;

    private static readonly ILookup<string, JsonElement> Cases =
        JsonFixture.Load("operations.json").EnumerateArray().ToLookup(item => item.GetProperty("operation").GetString()!);

    private static readonly Dictionary<string, Func<Tensor[], Tensor>> Operations = new()
    {
        ["Exp"] = x => x[0].Exp(),
        ["Log"] = x => x[0].Log(),
        ["Sqrt"] = x => x[0].Sqrt(),
        ["Square"] = x => x[0].Square(),
        ["Abs"] = x => x[0].Abs(),
        ["Sin"] = x => x[0].Sin(),
        ["Cos"] = x => x[0].Cos(),
        ["WrapAngle"] = x => x[0].WrapAngle(),
        ["Tanh"] = x => x[0].Tanh(),
        ["Sinh"] = x => x[0].Sinh(),
        ["Asinh"] = x => x[0].Asinh(),
        ["Sigmoid"] = x => x[0].Sigmoid(),
        ["Softplus"] = x => x[0].Softplus(),
        ["Relu"] = x => x[0].Relu(),
        ["LogGamma"] = x => x[0].LogGamma(),
        ["Negate"] = x => -x[0],
        ["Add"] = x => x[0] + x[1],
        ["Subtract"] = x => x[0] - x[1],
        ["Multiply"] = x => x[0] * x[1],
        ["Divide"] = x => x[0] / x[1],
        ["Max"] = x => Tensor.Max(x[0], x[1]),
        ["Min"] = x => Tensor.Min(x[0], x[1]),
        ["Less"] = x => Tensor.Less(x[0], x[1]),
        ["Atan2"] = x => Tensor.Atan2(x[0], x[1]),
        ["LogAddExp"] = x => Tensor.LogAddExp(x[0], x[1]),
        ["MultiplyAdd"] = x => Tensor.MultiplyAdd(x[0], x[1], x[2]),
        ["SumRows"] = x => x[0].SumRows(),
        ["SumColumns"] = x => x[0].SumColumns(),
        ["Sum"] = x => x[0].Sum(),
        ["Mean"] = x => x[0].Mean(),
        ["LogSumExp"] = x => x[0].LogSumExp(),
        ["Transpose"] = x => x[0].Transpose(),
        ["ToColumn"] = x => x[0].Reshape(x[0].Rows * x[0].Columns, 1),
        ["ToRow"] = x => x[0].Reshape(1, x[0].Rows * x[0].Columns),
        ["ToTwoRows"] = x => x[0].Reshape(2, x[0].Rows * x[0].Columns / 2),
        ["TimesDetached"] = x => x[0] * x[0].Detach(),
        ["Row"] = x => x[0][2],
        ["MiddleRows"] = x => x[0][1..^1],
        ["PickRows"] = x => x[0].PickRows([2, 3, 0, 2]),
        ["Gather"] = x => x[0].Gather(x[0].Columns - 1, 0, x[0].Columns - 1, x[0].Columns - 1),
        ["GatherLast"] = x => x[0].Gather(x[0].Columns - 1),
        ["Repeat"] = x => x[0].Repeat(17),
        ["Stack"] = x => Tensor.Stack(x),
        ["Times"] = x => x[0].Times(x[1]),
        ["Dense"] = x => Tensor.Dense(x[0], x[1], x[2]),
        ["DenseTanh"] = x => Tensor.Dense(x[0], x[1], x[2], Activation.Tanh),
        ["DenseRelu"] = x => Tensor.Dense(x[0], x[1], x[2], Activation.Relu),
        ["DenseElu"] = x => Tensor.Dense(x[0], x[1], x[2], Activation.Elu),
        ["Cholesky"] = x => x[0].Cholesky(),
        ["InvertLower"] = x => x[0].InvertLower(),
        ["Diagonal"] = x => x[0].Diagonal(),
        ["NormalLogDensity"] = x => Fused.NormalLogDensity(x[0], x[1]),
        ["Affine"] = x => Stacked(Fused.Affine(x[0], .., x[1], inverse: false)),
        ["AffineInverse"] = x => Stacked(Fused.Affine(x[0], .., x[1], inverse: true)),
        ["Spline"] = x => Stacked(Fused.Spline(x[0], x[1], inverse: false)),
        ["SplineInverse"] = x => Stacked(Fused.Spline(x[0], x[1], inverse: true)),
        ["PlanarRoot"] = x => Fused.PlanarRoot(x[0], x[1]),
        ["Transport"] = x => Fused.Transport(x[0], x[1], x[2] - x[2].LogSumExp(), new(1e-7f, 500), out _),
    };

    public static TheoryData<string> Names => [.. Operations.Keys];

    [Fact]
    public void Every_fixture_is_used() =>
        Assert.Equal(Cases.Select(group => group.Key).Order(), Operations.Keys.Concat(["Layer", "RecurrentCell"]).Order());

    [Theory, MemberData(nameof(Names))]
    public void Value_and_gradient_agree_with_PyTorch(string operation) => Assert.All(Cases[operation], known =>
    {
        Tape tape = Poison.Tape();
        using Tape.Scope scope = tape.Activate();
        Parameter[] inputs = Inputs(known);
        Check(known, Operations[operation]([.. inputs.Select(input => input.Tensor)]), inputs);
    });

    [Theory, MemberData(nameof(Names))]
    public void Slices_used_twice_get_twice_the_gradient_and_their_neighbours_none(string operation) =>
        Assert.All(Cases[operation], known =>
        {
            Tape tape = Poison.Tape();
            using Tape.Scope scope = tape.Activate();
            Parameter[] framed = [.. Inputs(known).Select(input =>
                Poison.Parameter(input.Rows + 2, input.Columns, Framed(input.ToArray(), input.Columns, float.NaN)))];
            Tensor[] slices = [.. framed.Select(input => input.Tensor[1..^1])];
            tape.Backward(Loss(Operations[operation](slices)) + Loss(Operations[operation](slices)));
            for (int i = 0; i < framed.Length; i++)
            {
                double[] expected = Framed(known.GetProperty("gradients")[i].Numbers(), framed[i].Columns, 0);
                Close.Each(expected.Select(value => 2 * value), tape.GradientOf(framed[i]), 2 * GradientTolerance, $"input {i}");
            }
        });

    [Fact]
    public void A_layer_agrees_with_PyTorch() => Assert.All(Cases["Layer"], known =>
    {
        var layer = new Layer("a", 3, Activation.Tanh);
        CheckWithOwnWeights(known, x => layer.Apply(x[0], x[1]), "a");
    });

    [Fact]
    public void A_recurrent_cell_agrees_with_PyTorch()
    {
        var cell = new RecurrentCell("a", 2);
        CheckWithOwnWeights(Cases["RecurrentCell"].Single(), x => cell.Step(x[0], x[1], x[2]), "a.gates", "a.candidate");
    }

    /// <summary>The fixture's last inputs are the weights, shared weights and bias of each of the layers.</summary>
    private static void CheckWithOwnWeights(JsonElement known, Func<Parameter[], Tensor> apply, params string[] layers)
    {
        Tape tape = Poison.Tape();
        using Tape.Scope scope = tape.Activate();
        Parameter[] inputs = Inputs(known);
        apply(inputs);
        string[] parts = ["weights", "shared_weights", "bias"];
        string[] names = [.. layers.SelectMany(layer => parts.Select(part => $"{layer}.{part}"))];
        foreach ((int index, string name) in names.Index())
        {
            ref Parameter input = ref inputs[inputs.Length - names.Length + index];
            Parameter own = tape.Parameters.Single(parameter => parameter.Name == name);
            own.Set(input.ToArray());
            input = own;
        }

        tape.Reset();
        Check(known, apply(inputs), inputs);
    }

    private static void Check(JsonElement known, Tensor output, Parameter[] inputs)
    {
        JsonElement expected = known.GetProperty("output");
        Assert.Equal((expected[0].GetInt32(), expected[1].GetInt32()), (output.Rows, output.Columns));
        output.Tape.Backward(Loss(output));
        Close.Each(expected[2].Numbers(), output.ToArray(), ValueTolerance, "value");
        foreach ((int i, JsonElement gradient) in known.GetProperty("gradients").EnumerateArray().Index())
            Close.Each(gradient.Numbers(), output.Tape.GradientOf(inputs[i]), GradientTolerance, $"input {i}");
    }

    private static Parameter[] Inputs(JsonElement known) => [.. known.GetProperty("inputs").EnumerateArray()
        .Select(input => Poison.Parameter(input[0].GetInt32(), input[1].GetInt32(), input[2].Floats()))];

    private static Tensor Loss(Tensor output)
    {
        float[] cotangent = [.. Enumerable.Range(0, output.Rows * output.Columns).Select(i => MathF.Cos(i))];
        return (output * Poison.Parameter(output.Rows, output.Columns, cotangent)).Sum();
    }

    private static T[] Framed<T>(T[] values, int columns, T frame) =>
        [.. Enumerable.Repeat(frame, columns), .. values, .. Enumerable.Repeat(frame, columns)];

    private static Tensor Stacked((Tensor Value, Tensor LogDeterminant) pair) => Tensor.Stack(pair.Value, pair.LogDeterminant);
}
