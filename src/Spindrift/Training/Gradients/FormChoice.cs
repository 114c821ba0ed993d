namespace Spindrift;

/// <summary>Chooses each parameter's form of the gradient, by running the same windows with different random numbers.</summary>
internal sealed class FormChoice(StateSpaceModel model, FilterObjective objective, TrainingOptions options)
{
    private const int Windows = 4, Repeats = 4, Interval = 100;

    /// <summary>A network's inner layers have no gradient until its last has moved, so the first choice is redone.</summary>
    private const int FirstReview = 10;

    /// <summary>The moment form's errors have heavy tails, and it suits only some clouds, so it must win clearly.</summary>
    private const double NoiseRatio = 20;

    private readonly Parameter[] learned = [.. model.Parameters.Where(parameter => parameter.IsLearned)];

    public DensityGaps Gaps { get; } = new(model);

    private bool HasProposal => (model.Proposal ?? model.InitialProposal) is not null;

    /// <summary>The forms at the state's iteration. Every process of a team must ask.</summary>
    public GradientPlan At(StageState state, Workers workers)
    {
        double[] forms = state.Extra("forms", learned.Length);
        if (forms.Contains((int)GradientForm.Automatic) || state.Iteration == FirstReview || state.Iteration % Interval == 0)
        {
            Noise[] score =
                Measure(objective.PlanOf([.. learned], usesMoments: false, options.Particles), state.Iteration, workers);
            Noise[] moments = Measure(objective.PlanOf([], usesMoments: true, options.Particles), state.Iteration, workers);
            for (int i = 0; i < forms.Length; i++)
                forms[i] = (int)Choose(learned[i], score[i], moments[i]);
        }

        bool isFinal = state.Iteration >= 0.6 * options.Iterations
            && !model.GenerativeParameters.Any(parameter => parameter.IsWeight);
        return objective.PlanOf([.. learned.Where((_, i) => forms[i] == (int)GradientForm.Score)],
            usesMoments: forms.Contains((int)GradientForm.Moments), isFinal ? options.FinalParticles : options.Particles);
    }

    private GradientForm Choose(Parameter parameter, Noise score, Noise moments)
    {
        if (options.Gradient == GradientForm.Moments || Gaps.Parameters.Contains(parameter))
            return GradientForm.Moments;
        // What no density reaches belongs to a proposal, or to a step that these windows did not have.
        if (!score.IsReached)
            return moments.IsReached || HasProposal ? GradientForm.Path : GradientForm.Score;
        bool isScoreOfNoUse = moments.Variance > 0 && double.IsFinite(moments.Variance)
            && !(score.Variance > 0 && score.Variance <= NoiseRatio * NoiseRatio * moments.Variance);
        return isScoreOfNoUse && options.Gradient == GradientForm.Automatic ? GradientForm.Moments : GradientForm.Score;
    }

    private Noise[] Measure(GradientPlan plan, int iteration, Workers workers)
    {
        int count = learned.Length;
        double[] totals = new double[Windows * 2 * count];
        workers.Run(Windows, recording: true, (window, tape) =>
        {
            if (objective.Owns(iteration, window))
                Repeat(plan, iteration, window, tape, totals.AsSpan(window * 2 * count, 2 * count));
        });
        objective.Team.Sum(totals);
        double Total(int entry) => Enumerable.Range(0, Windows).Sum(window => totals[window * 2 * count + entry]);
        return [.. Enumerable.Range(0, count).Select(i => new Noise(Total(i), Total(count + i) > 0))];
    }

    /// <summary>Adds up each parameter's variance, and after those, how often the gradient reached each.</summary>
    private void Repeat(GradientPlan plan, int iteration, int window, Tape tape, Span<double> totals)
    {
        ulong key = RandomSource.Key(RandomSource.Key(~options.Seed, ~iteration), window);
        float[][] before = new float[learned.Length][];
        for (int repeat = 0; repeat < Repeats; repeat++)
        {
            tape.Reset();
            tape.Random.Restart(RandomSource.Key(key, repeat));
            objective.RunLikelihood(iteration, window, new(key), plan, tape);
            for (int i = 0; i < learned.Length; i++)
            {
                float[] gradient = tape.GradientOf(learned[i]);
                for (int entry = 0; repeat > 0 && entry < gradient.Length; entry++)
                    totals[i] += Math.Pow((gradient[entry] - before[i][entry]) * (learned[i].StepScales?[entry] ?? 1), 2);
                totals[learned.Length + i] += tape.HasGradient(learned[i]) ? 1 : 0;
                before[i] = gradient;
            }
        }
    }

    private readonly record struct Noise(double Variance, bool IsReached);
}
