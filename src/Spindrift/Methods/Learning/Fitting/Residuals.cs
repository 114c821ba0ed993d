using System.Runtime.InteropServices;

namespace Spindrift;

/// <summary>A likelihood as independent blocks of <see cref="Residuals"/>. Each process of a team has its own.</summary>
internal interface IResiduals
{
    int Blocks { get; }

    /// <summary>The deviations past which an error counts as an outlier.</summary>
    double Outlier => 4;

    /// <summary>Adds the same number of residuals, in the same order, whatever the model's parameters.</summary>
    void Evaluate(SpecifiedModel model, int block, Tape tape, Residuals into);
}

/// <summary>Errors, each divided by its predicted deviation, and the logarithms of those deviations.</summary>
/// <param name="outlier">Past so many deviations an error's cost grows only as a logarithm, so it loses its pull.</param>
internal sealed class Residuals(double outlier)
{
    private readonly List<double> errors = [], logDeviations = [];

    public int Count => errors.Count;

    public ReadOnlySpan<double> Errors => CollectionsMarshal.AsSpan(errors);

    public ReadOnlySpan<double> LogDeviations => CollectionsMarshal.AsSpan(logDeviations);

    /// <summary>Minus the log-likelihood, but for a constant. It is infinite if any residual is not finite.</summary>
    public double Loss
    {
        get
        {
            double sum = 0;
            for (int i = 0; i < Count; i++)
            {
                double size = Math.Abs(errors[i]);
                double cost = size <= outlier ? size * size / 2 : outlier * outlier * (0.5 + Math.Log(size / outlier));
                sum += cost + logDeviations[i];
            }

            return double.IsFinite(sum) ? sum : double.PositiveInfinity;
        }
    }

    /// <summary>The share of its pull that an error keeps.</summary>
    public double Weight(double error) => Math.Min(1, outlier * outlier / (error * error));

    public void Add(double error, double deviation) => AddWhitened(error / deviation, Math.Log(deviation));

    /// <summary>Each reading of an update, given those before it.</summary>
    public void Add(SquareRootUpdate update)
    {
        for (int reading = 0; reading < update.Count; reading++)
        {
            (double error, double deviation) = update.Innovation(reading);
            AddWhitened(error, Math.Log(deviation));
        }
    }

    /// <summary>A value of any distribution. Its information is then estimated by the square of its score.</summary>
    public void AddLogDensity(double logDensity) => AddWhitened(0, -logDensity);

    private void AddWhitened(double error, double logDeviation)
    {
        errors.Add(error);
        logDeviations.Add(logDeviation);
    }
}
