namespace Spindrift;

/// <summary>The nonlinear terms that can be put on a linear system without true states.</summary>
internal enum Nonlinearity
{
    None,
    Polynomial,
    Network,
    Rectifier,
}

/// <summary>
/// A model that replaces the one before it: the linear system of some order, with nonlinear terms. Where there are actions its
/// means are fitted to free runs, since one step ahead the last readings hide most of what the dynamics get wrong.
/// </summary>
/// <param name="kind">The terms.</param>
/// <param name="rank">Which of the orders that are worth trying, from the least.</param>
internal sealed class NonlinearUnits(Nonlinearity kind, int rank) : ICandidate
{
    public string Name => $"{kind} {rank}";

    public bool IsCostly => true;

    public FittedModel? Enrich(FittedModel fit, Fitter fitter)
    {
        if (LatentFit.Of(fit) is not { } latent || latent.Linear.ElementAtOrDefault(rank) is not { } linear)
            return null;
        if (Environment.GetEnvironmentVariable("ONLY") is { } only && !System.Text.RegularExpressions.Regex.IsMatch(Name, only)) return null; //DEBUG
        var stages = new SystemStages(latent.Data, fitter);
        if (latent.Data.Actions == 0)
            return kind is Nonlinearity.None or Nonlinearity.Rectifier ? null : latent.With(Start(linear, latent.Data), new(latent.Data, fitter, 2), (own, system) => own.ByLikelihood(system).System);
        LatentSystem start = kind == Nonlinearity.Rectifier
            ? UnitStarts.InDynamics(stages.ByLongRuns(UnitStarts.Rectified(stages.ByLongRuns(linear).System, latent.Data, 0.1)).System, UnitShape.Tanh, linear.States + 1)
            : stages.ByShortRuns(Start(stages.ByShortRuns(linear).System, latent.Data)).System;
        var made = latent.With(start, stages, (own, system) => Environment.GetEnvironmentVariable("JOINT") is null ? own.Noise(own.ByLongRuns(system).System) : own.Noise(own.Jointly(own.Noise(own.ByLongRuns(system).System)).System));
        if (made is not null && Environment.GetEnvironmentVariable("CHECK") is { }) { var w = latent.Data.Windows(Predicted.OneStep, 6000, 0, 6000); var pl = new PredictionLoss(made.Latent!.System, w, fitter.Workers); var fr = new FreeRunScorer(fitter.Whole, fitter.Stages).Score(made.Model); Console.Error.WriteLine($"DEBUG check own {-pl.At([made.Latent.System.Values])[0] / pl.Count - 0.919 - Math.Log(latent.Data.Units.Observations.Scales[0]):F3} real {fitter.ScorerOf(fitter.Whole).Cold(made.Model).All.Headline:F3} run own {made.Latent.System.RunDeviations[0, 0] * latent.Data.Units.Observations.Scales[0]:G3} real {fr.Rmse:G3} cov {fr.Coverage:F2}"); } //DEBUG
        return made;
    }

    private LatentSystem Start(LatentSystem linear, LatentRuns data)
    {
        int count = linear.States + 1;
        return kind switch
        {
            Nonlinearity.Polynomial => UnitStarts.InDynamics(UnitStarts.InDynamics(linear, UnitShape.Square, count), UnitShape.Cube, count),
            Nonlinearity.Network => UnitStarts.InDynamics(linear, UnitShape.Tanh, count),
            _ => linear,
        };
    }
}
