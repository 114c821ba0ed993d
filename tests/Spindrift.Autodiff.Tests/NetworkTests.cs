using CsCheck;
using MathNet.Numerics.LinearAlgebra;

namespace Spindrift.Autodiff.Tests;

public class NetworkTests
{
    private static readonly Gen<int> Columns = Gen.OneOf(Gen.Int[1, 5], Gen.Int[15, 17], Gen.Int[31, 49], Gen.Const(100));

    [Fact]
    public void A_network_and_its_gradients_match_double_arithmetic_at_any_shape() =>
        Seeded.Check(Gen.Select(Gen.Int[1, 5], Gen.Int[1, 35], Gen.Int[1, 5], Columns), 200, shape =>
        {
            (int inputs, int units, int outputs, int columns) = shape;
            var random = new RandomSource(1);
            Parameter inner = Poison.Normal(units, inputs, random), innerBias = Poison.Normal(units, 1, random);
            Parameter outer = Poison.Normal(outputs, units, random), outerBias = Poison.Normal(outputs, 1, random);
            Parameter x = Poison.Normal(inputs, columns, random), pull = Poison.Normal(outputs, columns, random);
            Tape tape = Poison.Tape();
            using Tape.Scope scope = tape.Activate();

            // The first use writes fresh gradients and the second adds to them.
            Tensor Apply() => Fused.Network(inner, x, innerBias, outer, outerBias);
            Tensor y = Apply();
            tape.Backward(((y + Apply()) * pull * 0.5f).Sum());

            Matrix<double> ones = CreateMatrix.Dense(1, columns, 1.0);
            Matrix<double> hidden = (Exact(inner) * Exact(x) + Exact(innerBias) * ones).PointwiseTanh();
            Matrix<double> share = (Exact(outer).Transpose() * Exact(pull)).PointwiseMultiply(1 - hidden.PointwisePower(2));
            void Check(Matrix<double> expected, float[] found, string what) =>
                Close.Each(expected.ToRowMajorArray(), found, 5e-5, what);
            Check(Exact(outer) * hidden + Exact(outerBias) * ones, y.ToArray(), "values");
            Check(Exact(inner).Transpose() * share, tape.GradientOf(x), "input");
            Check(share * Exact(x).Transpose(), tape.GradientOf(inner), "inner weights");
            Check(share * ones.Transpose(), tape.GradientOf(innerBias), "inner bias");
            Check(Exact(pull) * hidden.Transpose(), tape.GradientOf(outer), "outer weights");
            Check(Exact(pull) * ones.Transpose(), tape.GradientOf(outerBias), "outer bias");

            tape.Reset();
            float[] recorded = Apply().ToArray();
            tape.Reset();
            tape.IsRecording = false;
            Assert.Equal(recorded, Apply().ToArray());
        });

    [Fact]
    public void A_frozen_network_keeps_an_unused_NaN_from_the_gradient_of_its_input()
    {
        var random = new RandomSource(2);
        Parameter[] weights = [.. new[] { (3, 1), (3, 1), (2, 3), (2, 1) }.Select(s => Poison.Normal(s.Item1, s.Item2, random))];
        Array.ForEach(weights, each => each.IsLearned = false);
        var x = new Parameter("x", 1, 2, [0.5f, float.NaN]);
        var tape = new Tape();
        using Tape.Scope scope = tape.Activate();
        tape.Backward(Fused.Network(weights[0], x, weights[1], weights[2], weights[3]).Gather(0).Sum());
        Assert.Equal(0, tape.GradientOf(x)[1]);
        Assert.NotEqual(0, tape.GradientOf(x)[0]);
    }

    private static Matrix<double> Exact(Parameter parameter) =>
        CreateMatrix.Dense<double>(parameter.Rows, parameter.Columns, (row, column) => parameter[row, column]);
}
