namespace Spindrift;

/// <summary>
/// On a short record many systems fit equally well and run differently, and the few held-out rows choose among them by luck. This
/// fits them all, runs the better ones on new actions, and fits one system to their mean and the data (Hinton et al., 2015).
/// </summary>
internal sealed class Consensus : ICandidate
{
    private const int LongestRecord = 3000, MostStates = 4, FewestMembers = 4, NewRuns = 8, RunLength = 400, AddedUnits = 3;

    /// <summary>A member's free run may miss the data by this many times what the best one's does.</summary>
    private const double Tolerated = 3;

    public string Name => "the consensus of many systems";

    /// <summary>A single system must win clearly, since the best of many was lucky.</summary>
    public double Margin => -0.4;

    public bool IsCostly => true;

    public FittedModel? Enrich(FittedModel fit, Fitter fitter)
    {
        if (LatentFit.Of(fit) is not { Data: { Actions: > 0, Steps: <= LongestRecord } } latent)
            return null;
        LatentSystem[] linear = [.. latent.Linear.Where(system => system.States is > 1 and <= MostStates)];
        return linear is [] ? null : latent.With(latent.System, new(latent.Data, fitter), (stages, _) => Fit(linear, stages.On(stages.Data)));
    }

    private static LatentSystem Fit(LatentSystem[] linear, SystemStages stages)
    {
        LatentRuns data = stages.Data;
        LatentSystem[] all = [.. (from start in linear from form in SystemForm.All select form.Fit(start, stages))
            .OfType<LatentSystem>().Select(stages.Closely).OrderBy(system => system.RunError)];
        LatentSystem[] members = [.. all.Take(all.Length * 2 / 3)
            .TakeWhile((system, rank) => rank < FewestMembers || system.RunError < Tolerated * all[0].RunError)];

        double[][][] actions = [.. Enumerable.Range(0, NewRuns).Select(run => NewActions(data, new((ulong)run)))];
        Sequence[][] runs = [.. actions.Select(own => Array.ConvertAll(members, member => stages.FreeRun(member, own)))];
        Sequence[] means = [.. runs.Select(TrimmedMean)];
        int nearest = Enumerable.Range(0, members.Length).MinBy(member => runs.Zip(means, (own, mean) => Distance(own[member], mean)).Sum());
        SystemStages taught = stages.On(data.With(means), effort: 2);
        LatentSystem pupil = taught.Closely(taught.Roughly(UnitStarts.InDynamics(members[nearest], UnitShape.Tanh, AddedUnits)));
        Console.Error.WriteLine($"DEBUG members {members.Length} of {all.Length}: {string.Join(" ", all.Select(s => $"{s.States}/{s.UnitCount}:{s.RunError:G2}"))} nearest {nearest} pupil {pupil.RunError:G2}"); //DEBUG

        // The members differ as much as the data leaves open, so the noise must allow for their runs too.
        Sequence[] plausible = [.. runs.Take(NewRuns / 2).Select((own, run) => Noisy(own[run % own.Length], linear[^1], new((ulong)run)))];
        return stages.On(data.With(plausible)).Noise(pupil);
    }

    private static Sequence Noisy(Sequence run, LatentSystem sensor, RandomSource random) =>
        sensor.NoiseRoot.RowNorms(2) is var deviations ? run with
        {
            Observations = [.. run.Observations.Select(row =>
                Series.Zip(row, [.. deviations], (value, deviation) => value + deviation * random.NextNormal()))],
        } : run;

    /// <summary>A mixture of two stretches of the actions, one of them backwards. It has their spectrum, and keeps to their range.</summary>
    private static double[][] NewActions(LatentRuns data, RandomSource random)
    {
        double[][] rows = [.. data.Runs.SelectMany(run => run.Actions!)];
        (int first, int second) = ((int)(random.NextUniform() * rows.Length), (int)(random.NextUniform() * rows.Length));
        (double sine, double cosine) = Math.SinCos(random.NextUniform() * Math.PI / 2);
        double[][] columns = [.. Enumerable.Range(0, data.Actions).Select(action => Series.Sorted(rows.Select(row => row[action])))];
        return [.. Enumerable.Range(0, RunLength).Select(step => columns.Select((sorted, action) => Math.Clamp(
            sine * rows[(first + step) % rows.Length][action] + cosine * rows[(second + RunLength - step) % rows.Length][action],
            sorted[0], sorted[^1])).ToArray())];
    }

    /// <summary>Without the highest and lowest fifths, where any run that has strayed will be.</summary>
    private static Sequence TrimmedMean(Sequence[] runs) => runs[0] with
    {
        Observations = [.. runs[0].Observations.Select((row, step) => row.Select((_, reading) =>
        {
            double[] sorted = Series.Sorted(runs.Select(run => run.Observations[step][reading]));
            int trimmed = (sorted.Length + 2) / 5;
            return sorted is [] ? double.NaN : sorted[trimmed..^trimmed].Average();
        }).ToArray())],
    };

    private static double Distance(Sequence run, Sequence other) =>
        run.Observations.Zip(other.Observations, (a, b) => System.Numerics.Tensors.TensorPrimitives.Distance<double>(a, b)).Sum()
            is var sum && double.IsNaN(sum) ? double.PositiveInfinity : sum;
}
