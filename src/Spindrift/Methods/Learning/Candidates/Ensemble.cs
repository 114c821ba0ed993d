using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>
/// On a short record many systems fit equally well and run differently, and the few held-out rows choose among them by luck. This
/// fits them all, and runs a few of the better ones side by side. A reading is their mean.
/// </summary>
internal sealed class Ensemble : ICandidate
{
    public const int LongestRecord = 3000;

    private const int MostStates = 3, Members = 8, ErrorSteps = 30, NewRuns = 8, RunLength = 400;

    /// <summary>New actions are larger than the data's, since systems stray at the extremes.</summary>
    private const double Louder = 1.3;

    /// <summary>A member may lie this many times as far from the others as the middle one does.</summary>
    private const double Stray = 1.5;

    public string Name => "the mean of several systems";

    /// <summary>A single system must win clearly, since the best of many was lucky.</summary>
    public double Margin => -0.4;

    public FittedModel? Enrich(FittedModel fit, Fitter fitter)
    {
        if (LatentFit.Of(fit) is not { Data: { Actions: > 0, Steps: <= LongestRecord } } latent || !fitter.Options.ChoosesLatent)
            return null;
        LatentSystem[] linear = [.. latent.Linear.Where(system => system.States is > 1 and <= MostStates)];
        var usual = new SystemStages(latent.Data, fitter);
        return linear is [] || (fitter.MayDecline && !IsNonlinear(linear[^1], usual))
            ? null
            : latent.With(latent.System, usual, (stages, _) => Fit(linear, stages.Usual));
    }

    /// <summary>Where no form halves a linear system's error, there is too little to disagree about.</summary>
    private static bool IsNonlinear(LatentSystem linear, SystemStages stages)
    {
        double plain = stages.Closely(stages.Roughly(linear)).RunError;
        return SystemForm.All.Any(form => form.Fit(linear, stages) is { } system && stages.Closely(system).RunError < plain / 2);
    }

    private static LatentSystem Fit(LatentSystem[] linear, SystemStages stages)
    {
        LatentSystem[] all = [.. (from start in linear from form in SystemForm.All select form.Fit(start, stages))
            .OfType<LatentSystem>().Select(stages.Closely).OrderBy(system => system.RunError)];
        LatentSystem[] better = all[..((3 * all.Length + 3) / 4)];

        // One that strays on actions that it has not seen would spoil the mean, so those nearest to the others are taken.
        double[][][] actions = [.. Enumerable.Range(0, NewRuns).Select(run => NewActions(stages.Data, new((ulong)run)))];
        double[][] runs = [.. better.Select(system => actions.SelectMany(own => FreeRuns.Readings(system, own)).ToArray())];
        double[] median =
            [.. runs[0].Select((_, at) => Series.Quantile(Series.Sorted(runs.Select(run => run[at]).Append(0)), 0.5))];
        double[] distances =
            [.. runs.Select(run => double.MinNumber(TensorPrimitives.Distance<double>(run, median), double.MaxValue))];
        double tolerated = Stray * Series.Quantile(Series.Sorted(distances), 0.5);
        LatentSystem[] members = [.. better.Zip(distances).Where(each => each.Second <= tolerated).OrderBy(each => each.Second)
            .Take(Members).Select(each => each.First)];

        // The members differ by what the data leaves open, so the bands of long runs get their mean's standard error.
        double spread = Series.Quantile(Series.Sorted(distances), 0.5) / Math.Sqrt(median.Length * members.Length);
        Vector<double> deviations = CreateVector.Dense(stages.Data.Readings, spread);
        return stages.ErrorsAlone(ErrorStates.Added(SystemMean.Of(members, actions), deviations, ErrorSteps));
    }

    /// <summary>
    /// A mixture of two stretches of the actions, one of them backwards. It has their spectrum, and keeps to their range.
    /// </summary>
    private static double[][] NewActions(LatentRuns data, RandomSource random)
    {
        double[][] rows = [.. data.Runs.SelectMany(run => run.Actions!)];
        (int first, int second) = ((int)(random.NextUniform() * rows.Length), (int)(random.NextUniform() * rows.Length));
        (double sine, double cosine) = Math.SinCos(random.NextUniform() * Math.PI / 2);
        double Mixed(int step, int action) =>
            sine * rows[(first + step) % rows.Length][action] + cosine * rows[(second + RunLength - step) % rows.Length][action];
        double[][] columns =
            [.. Enumerable.Range(0, data.Actions).Select(action => Series.Sorted(rows.Select(row => row[action])))];
        return [.. Enumerable.Range(0, RunLength).Select(step =>
            columns.Select((sorted, action) => Math.Clamp(Louder * Mixed(step, action), sorted[0], sorted[^1])).ToArray())];
    }
}
