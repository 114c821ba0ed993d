using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Spindrift;

/// <summary>The log-likelihood plus the log-prior, as a function of the free values. Each call has a stream of its own.</summary>
internal sealed class LogPosterior(FreeValues free, MarginalLikelihood likelihood, ulong seed)
{
    private readonly Tape tape = new() { IsRecording = false };

    public FreeValues Free => free;

    public MarginalLikelihood Likelihood => likelihood;

    /// <summary>A term beside the model's own prior, at the point that the model has been moved to.</summary>
    public Func<Vector<double>, double>? Extra { get; init; }

    /// <summary>The share of the data that the likelihood sees, by which the priors are tempered too.</summary>
    public double Share { get; init; } = 1;

    public int Evaluations { get; private set; }

    public double At(Vector<double> point)
    {
        free.Point = point;
        ulong key = RandomSource.Key(seed, Evaluations++);
        double logPrior = Extra?.Invoke(point) ?? 0;
        tape.Reset();
        using (tape.Activate())
            logPrior += free.Model.LogPrior?.Sum()[0, 0] ?? 0;
        return logPrior > PointMass.Impossible / 2 ? Share * logPrior + likelihood.Evaluate(key) : double.NegativeInfinity;
    }

    /// <summary>The mean of some evaluations, or one where they would all be the same.</summary>
    public double Mean(Vector<double> point, int repeats) =>
        Enumerable.Range(0, likelihood.IsNoisy ? repeats : 1).Average(_ => At(point));

    /// <summary>The standard deviation of some evaluations; infinite if one finds the data impossible.</summary>
    public double Noise(Vector<double> point, int repeats) => !likelihood.IsNoisy ? 0
        : Enumerable.Range(0, repeats).Select(_ => At(point)).StandardDeviation() is >= 0 and var noise ? noise
        : double.PositiveInfinity;
}
