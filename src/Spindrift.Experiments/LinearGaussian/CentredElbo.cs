using Spindrift.Autodiff;

namespace Spindrift.Experiments;

/// <summary>
/// The ELBO of the data, minus the ELBO of as many sequences drawn from the model as it stands. The ELBO alone favours models
/// that are easy on few particles. On the model's own draws the likelihood's gradient averages zero, so what the filter finds
/// there is that bias, and taking it away leaves training at rest where model and data agree.
/// </summary>
/// <remarks>
/// The draws of an unstable model explode, and their gradient would drown the data's. So each ends with its first reading that
/// is larger than any in the data. That is a stopping time, at which the likelihood's gradient still averages zero.
/// </remarks>
internal sealed class CentredElbo(StateSpaceModel model, Corpus corpus, TrainingOptions options) : IObjective
{
    private readonly FilterObjective real = new(model, corpus, options);
    private readonly double largest = corpus.Sequences.Max(sequence => sequence!.Observations.Max(Size));
    private readonly Lock drawing = new();
    private (int Iteration, FilterObjective? Objective) drawn = (-1, null);

    public Team Team => Team.Alone;

    public int Jobs => 2 * real.Jobs;

    public double Run(int iteration, int job, Tape tape) =>
        (job < real.Jobs ? real : Drawn(iteration)).Run(iteration, job % real.Jobs, tape);

    private static double Size(double[] reading) => reading.Max(Math.Abs);

    private Sequence Stopped(Sequence draw) =>
        draw.Slice(0, Math.Min(draw.Length, 1 + draw.Observations.TakeWhile(reading => Size(reading) <= largest).Count()));

    private FilterObjective Drawn(int iteration)
    {
        lock (drawing)
        {
            if (drawn.Iteration != iteration)
            {
                IReadOnlyList<Sequence> draws =
                    model.Simulate(real.Jobs, corpus.Lengths[0], RandomSource.Key(~options.Seed, iteration));
                drawn = (iteration, new(model, Corpus.Of(draws.Select(Stopped)), options with { Loss = -1 * Loss.Elbo }));
            }

            return drawn.Objective!;
        }
    }
}
