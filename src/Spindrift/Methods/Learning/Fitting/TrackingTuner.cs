using MathNet.Numerics.LinearAlgebra;
using Spindrift.Equations;

namespace Spindrift;

/// <summary>
/// Real errors last, and the likelihood takes each as fresh evidence. This tunes the noise until the estimates are as good, and
/// their bands as honest, as they can be; and with it the constants that move the known states, whose errors add up over many
/// steps. The measurement's constants stay, because they could learn the few stretches by heart.
/// </summary>
/// <param name="fitter">The data.</param>
/// <param name="model">The model, which is changed.</param>
/// <param name="isKnown">For each state, whether the data has it.</param>
internal sealed class TrackingTuner(Fitter fitter, SpecifiedModel model, bool[] isKnown)
{
    /// <summary>Tuning is kept only if it wins this much on each estimate, as it cannot for a true model.</summary>
    private const double Worthwhile = 0.05;

    /// <summary>Long runs show what adds up, and short ones show many cold starts.</summary>
    private const int LongRun = 6000, ShortRun = 750;

    private const int FewestSteps = 4000, UsualIterations = 12, MostSensors = 8;

    /// <summary>Returns whether that was worth it. If not, the model is of no further use.</summary>
    public bool Run()
    {
        FreeValue[] noise = NoiseValues();
        if (!Tune("noise for tracking", noise, Worthwhile))
            return false;
        HashSet<int> moving = model.Equations!.Moving(state => isKnown[state]);
        if (FreeValue.Of(model).Where(value => moving.Contains(value.Index)).ToArray() is [_, ..] constants)
            Tune("dynamics for tracking", [.. noise, .. constants], Worthwhile / 5);
        return true;
    }

    private bool Tune(string stage, FreeValue[] free, double worthwhile)
    {
        Corpus data = fitter.Whole;
        int steps = (int)Math.Max(FewestSteps, FilterBudget.RowsForEach(model, free.Length) / UsualIterations);
        Corpus runs = data.Sample(LongRun, steps).Append(data.Sample(ShortRun, steps));
        var likelihood = new Likelihood(model, new TrackingErrors(runs), free, data.Team, fitter.Workers);
        var search = new LevenbergMarquardt(likelihood, tolerance: 3e-4);
        (double before, Vector<double> start) = (search.Loss, likelihood.Position);
        int iterations = FilterBudget.Iterations(model, runs, free.Length);
        fitter.Stages.Minimise(stage, search, likelihood, iterations);

        // Noise that is far too small to matter has no slope to follow.
        double settled = search.Loss;
        foreach (FreeValue one in free.Where(value => value is { IsLogarithm: true, NoiseOf: Role.Dynamics }))
            search.Scan(value => value == one, 2, 4, 6);
        if (search.Loss < settled)
            fitter.Stages.Minimise(stage, search, likelihood, iterations / 2);

        // Errors last, so a value can win by luck what a few hundred fresh estimates would.
        if (before - search.Loss > worthwhile * (likelihood.Count + 400 * free.Length))
            return true;
        likelihood.Position = start;
        return false;
    }

    /// <summary>
    /// A sensor is never made surer than it was measured to be, or its honest readings would be set aside. The dynamics may be
    /// made somewhat surer, since the true states' own jitter counts as theirs. Many sensors of one kind are widened together.
    /// </summary>
    private FreeValue[] NoiseValues()
    {
        FreeValue Bounded(FreeValue value) => (value.NoiseOf, value.IsLogarithm, value.Get(model)) switch
        {
            (Role.Measurement, true, var measured) => value with { Least = measured, Most = measured + Math.Log(100) },
            (Role.Measurement, false, var measured) => value with { Least = measured },
            (_, true, var measured) => value with { Least = measured - Math.Log(5), Most = measured + Math.Log(1e4) },
            _ => value,
        };
        static bool IsSensor(FreeValue value) => value is { NoiseOf: Role.Measurement, Row: not null };
        FreeValue[] all = [.. FreeValue.Of(model).Where(value => value.NoiseOf is not null).Select(Bounded)];
        return all.Count(IsSensor) <= MostSensors
            ? all
            : FreeValue.Tie(all, value => !IsSensor(value) ? null : model.ObservedAngles.Contains(value.Entry) ? 1 : 0);
    }
}
