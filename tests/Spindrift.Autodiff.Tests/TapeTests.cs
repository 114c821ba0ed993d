namespace Spindrift.Autodiff.Tests;

public class TapeTests
{
    private readonly Tape tape = Poison.Tape();
    private readonly Parameter weights = new("weights", 0.5f, -1f);

    [Fact]
    public void What_is_computed_once_survives_rewinding_and_gradients_add_up()
    {
        using Tape.Scope scope = tape.Activate();
        int computed = 0;
        foreach (float factor in new[] { 1f, 10f, 100f })
        {
            // This overwrites whatever the last round left behind.
            Tensor.Filled(40, 40, float.NaN);
            Tensor squares = tape.Once(this, weights, w => (computed++, w.Tensor.Square() * 3f).Item2);
            tape.Backward((squares * factor + weights).Sum());
            Assert.Equal([0.75f, 3f], squares.ToArray());
            tape.Rewind();
        }

        Assert.Equal(1, computed);
        Assert.Equal([6 * 0.5f * 111 + 3, 6 * -1f * 111 + 3], tape.GradientOf(weights));
    }

    [Fact]
    public void Repeated_backward_passes_add_up_and_a_reset_forgets_them()
    {
        using Tape.Scope scope = tape.Activate();
        Tensor loss = weights.Tensor.Square().Sum();
        tape.Backward(loss);
        tape.Backward(loss);
        Assert.Equal([2f, -4f], tape.GradientOf(weights));
        tape.Reset();
        Assert.Equal([0f, 0f], tape.GradientOf(weights));
        Assert.Empty(tape.Parameters);
    }

    [Theory]
    [InlineData(false, true)]
    [InlineData(true, false)]
    public void Frozen_parameters_and_idle_tapes_get_no_gradient(bool learned, bool recording)
    {
        using Tape.Scope scope = tape.Activate();
        (weights.IsLearned, tape.IsRecording) = (learned, recording);
        tape.Backward(weights.Tensor.Square().Sum());
        Assert.Equal([0f, 0f], tape.GradientOf(weights));
    }

    [Fact]
    public void A_warm_tape_allocates_nothing()
    {
        using Tape.Scope scope = tape.Activate();
        var network = new Network("network", 4, [8]);
        long allocated = 0;
        for (int pass = 0; pass < 4; pass++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            tape.Reset();
            Tensor x = Tensor.Normal(2, 50);
            (Tensor y, Tensor logWeights) = Fused.Affine(x, .., network.Apply(x, weights), inverse: false);
            tape.Backward(Fused.Transport(y, y, logWeights - logWeights.LogSumExp(), new(1e-3f, 50), out _).Square().Sum());
            allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.Equal(0, allocated);
    }

    [Fact]
    public void Misuse_is_refused()
    {
        Assert.Throws<InvalidOperationException>(() => weights.Tensor);
        using Tape.Scope scope = tape.Activate();
        Tensor wide = Tensor.Filled(3, 4, 1);
        Assert.Contains("3 x 4 and 2 x 1", Assert.Throws<ArgumentException>(() => wide + weights).Message);
        Assert.Throws<ArgumentException>(() => wide.Times(wide));
        Assert.Throws<ArgumentException>(() => wide.Reshape(5, 2));
        Assert.Throws<ArgumentException>(() => wide.Repeat(8));
        Assert.Throws<ArgumentException>(() => tape.Backward(wide));
        Assert.Throws<ArgumentOutOfRangeException>(() => wide[2..4]);
        Assert.Throws<ArgumentOutOfRangeException>(() => wide[0, 4]);
    }

    [Fact]
    public void Workers_run_every_job_once_and_pass_on_a_failure()
    {
        var workers = new Workers(2);
        float[] results = new float[50];
        workers.Run(50, recording: false, (job, _) => results[job] += Tensor.Filled(1, 3, job).Sum()[0, 0]);
        Assert.Equal(Enumerable.Range(0, 50).Select(job => 3f * job), results);
        Assert.Throws<ArgumentException>(() => workers.Run(4, recording: false, (_, _) => Tensor.Of(2, 2, 1f)));
    }

    /// <summary>Pauses let the helpers leave between rounds, and slow jobs make the caller sleep.</summary>
    [Fact]
    public void Workers_finish_each_round_before_the_next_whoever_is_asleep()
    {
        var workers = new Workers(4);
        for (int round = 0; round < 3000; round++)
        {
            int[] runs = new int[round % 7];
            bool isSlow = round % 300 == 5;
            workers.Run(runs.Length, recording: round % 2 == 0, (job, tape) =>
            {
                if (isSlow)
                    Thread.Sleep(4 * job);
                Interlocked.Add(ref runs[job], tape.IsRecording == (round % 2 == 0) ? 1 : 100);
            });
            Assert.All(runs, count => Assert.Equal(1, count));
            if (round % 300 == 100)
                Thread.Sleep(5);
        }
    }
}
