using System.Numerics;

namespace Spindrift.Tests;

public class QuaternionTests
{
    private static readonly string[] Parts = ["w", "x", "y", "z"];

    [Theory, InlineData(false), InlineData(true)]
    public void An_orientation_is_learned_and_tracked_whatever_its_signs(bool readsQuaternion)
    {
        var columns = new Columns
        {
            States = Parts,
            Quaternion = Parts,
            Actions = ["gx", "gy", "gz"],
            Observations = [.. Enumerable.Range(0, readsQuaternion ? 4 : 6).Select(index => $"s{index}")],
        };
        Method method = readsQuaternion ? Method.Kalman : Method.AesmcBootstrap;
        var options = new LearningOptions { Iterations = 60, Hidden = 16, Method = method };
        SpecifiedModel model = Learner.Learn([Tumble(1, 2500, readsQuaternion)], columns, options).Model;

        Sequence test = Tumble(2, 300, readsQuaternion);
        Estimates found = model.Filter(test);
        Assert.All(found.Mean, mean => Assert.Equal(1, mean.Sum(part => part * part), 1e-5));
        double squares = found.Mean.Zip(test.States!,
            (mean, truth) => 2 * Math.Acos(Math.Min(1, Math.Abs(mean.Zip(truth, (a, b) => a * b).Sum()))))
            .Average(angle => angle * angle);
        Assert.InRange(Math.Sqrt(squares), 0, 0.13);
        Accuracy accuracy = Accuracy.Of(model, [test], [found]);
        Assert.Equal(Math.Sqrt(squares) / 2, accuracy.Rmse, 1e-3);
        Assert.InRange(accuracy.Coverage, 0.75, 1);
    }

    [Fact]
    public void A_turn_in_the_body_s_frame_is_the_Hamilton_product()
    {
        using Tape.Scope scope = new Tape().Activate();
        Quaternion expected = new Quaternion(2, 3, 4, 1) * new Quaternion(-6, 7, 8, 5);
        Tensor found =
            new QuaternionRows(5, [4, 0, 1, 2]).InBodyFrame(Tensor.Of(5, 1, -6, 7, 8, 9, 5), Tensor.Of(5, 1, 2, 3, 4, 0, 1));
        Assert.Equal([expected.X, expected.Y, expected.Z, 9, expected.W], found.ToArray());
    }

    [Fact]
    public void Four_columns_that_are_no_orientation_are_refused()
    {
        Sequence data = Tumble(1, 50, readsQuaternion: true);
        data = data with { Actions = null, States = [.. data.States!.Select(state => state.Select(part => 3 * part).ToArray())] };
        var columns = new Columns { States = Parts, Quaternion = Parts, Observations = ["a", "b", "c", "d"] };
        Assert.Contains("unit length", Assert.Throws<InputException>(() => Learner.Learn([data], columns)).Message);
    }

    /// <summary>
    /// A body that turns at random, with gravity and north seen in its frame. Every quaternion has a random sign.
    /// </summary>
    private static Sequence Tumble(ulong seed, int steps, bool readsQuaternion)
    {
        var random = new RandomSource(seed);
        float Noise(double size) => (float)(size * random.NextNormal());
        double[] Signed(Quaternion q) => random.NextUniform() < 0.5 ? [q.W, q.X, q.Y, q.Z] : [-q.W, -q.X, -q.Y, -q.Z];
        var data = new Sequence(new double[steps][]) { States = new double[steps][], Actions = new double[steps][] };
        (Quaternion now, Vector3 rate) = (Quaternion.Normalize(new(Noise(1), Noise(1), Noise(1), Noise(1))), default);
        for (int step = 0; step < steps; step++)
        {
            rate = 0.9f * rate + new Vector3(Noise(0.05), Noise(0.05), Noise(0.05));
            now = Quaternion.Normalize(now * Quaternion.CreateFromAxisAngle(Vector3.Normalize(rate), rate.Length()));
            Vector3 up = Vector3.Transform(Vector3.UnitZ, Quaternion.Inverse(now)), north =
                Vector3.Transform(Vector3.UnitX, Quaternion.Inverse(now));
            double[] seen = readsQuaternion ? Signed(now) : [up.X, up.Y, up.Z, north.X, north.Y, north.Z];
            data.Observations[step] = [.. seen.Select(value => value + Noise(0.03))];
            (data.States![step], data.Actions![step]) =
                (Signed(now), [rate.X + Noise(0.01), rate.Y + Noise(0.01), rate.Z + Noise(0.01)]);
        }

        return data;
    }
}
