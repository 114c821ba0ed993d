using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>Rough stand-ins for unknown states, made from the observations around each step, to start the fitting.</summary>
internal sealed class Imputation
{
    private readonly Scaling observations;
    private readonly int reach, width;
    private readonly double[][] weights;

    public Imputation(Corpus corpus, ModelSpecification model)
    {
        int size = model.States.Count, count = model.Observations.Count;
        observations = Survey.ScalingOf(corpus, count, sequence => sequence.Observations);
        reach = count > 4 * size ? 0 : (size + count - 1) / count;
        width = (2 * reach + 1) * count;
        double[] labels = Survey.Counts(corpus, size, sequence => sequence.States ?? []);
        Corpus stacked = corpus.Map(sequence => sequence with { Observations = Neighbourhoods(sequence) });
        Queue<double[]> components = new(PrincipalComponents(stacked));
        weights = [.. Enumerable.Range(0, size).Select(state =>
            labels[state] >= 3 ? FromLabels(stacked, state) : FromMeasurement(model.Measurement, state) ?? components.Dequeue())];
    }

    /// <summary>The sequence with every missing state filled in.</summary>
    public Sequence Fill(Sequence sequence)
    {
        double[] Filled(double[] around, int step) => [.. weights.Select((weight, state) =>
            sequence.States?[step][state] is { } known && !double.IsNaN(known)
                ? known
                : TensorPrimitives.Dot<double>(weight.AsSpan(0, width), around) + weight[width])];
        return sequence with { States = [.. Neighbourhoods(sequence).Select(Filled)] };
    }

    /// <summary>Each step's scaled observations beside its neighbours'. The last value seen stands in for a gap.</summary>
    private double[][] Neighbourhoods(Sequence sequence)
    {
        double[] held = [.. Enumerable.Range(0, observations.Count).Select(column => sequence.Observations
            .Select(row => observations.Scaled(column, row[column])).FirstOrDefault(value => !double.IsNaN(value)))];
        double Read(double value, int column) =>
            double.IsNaN(value) ? held[column] : Math.Clamp(observations.Scaled(column, value), -100, 100);

        double[][] filled = new double[sequence.Length][];
        for (int step = 0; step < filled.Length; step++)
            filled[step] = held = [.. sequence.Observations[step].Select(Read)];
        return [.. filled.Select((_, step) => Enumerable.Range(step - reach, 2 * reach + 1)
            .SelectMany(near => filled[Math.Clamp(near, 0, filled.Length - 1)]).ToArray())];
    }

    private double[] FromLabels(Corpus stacked, int state)
    {
        Corpus labelled = stacked.Map(run => run with { States = run.States?.Select(row => new[] { row[state] }).ToArray() });
        Scaling scaling = Survey.ScalingOf(labelled, 1, sequence => sequence.States ?? []);
        KnownRows rows = KnownRows.States(labelled);
        var regression = new Regression(rows, rows, width, 1, row => [.. row.Observation, 1, scaling.Scaled(0, row.State[0])]);
        Vector<double> fit = regression.Fit().Coefficients.Row(0) * scaling.Scales[0];
        fit[width] += scaling.Offsets[0];
        return [.. fit];
    }

    /// <summary>Inverts a measurement matrix that the user gave, so that the stand-ins are in the user's units.</summary>
    private double[]? FromMeasurement(PartSpecification measurement, int state)
    {
        Vector<double>? inverse = measurement.Kind is "volatility" or "poisson" ? null
            : measurement.Matrix?.PseudoInverse().Row(state);
        if (inverse is null || inverse.L2Norm() < 1e-12)
            return null;
        double[] weight = new double[width + 1];
        for (int column = 0; column < observations.Count; column++)
        {
            weight[reach * observations.Count + column] = inverse[column] * observations.Scales[column];
            weight[width] += inverse[column] * (observations.Offsets[column] - (measurement.Offset?[column] ?? 0));
        }

        return weight;
    }

    /// <summary>The directions of most variance, each scaled to unit variance, the largest first.</summary>
    private IEnumerable<double[]> PrincipalComponents(Corpus stacked)
    {
        KnownRows rows = KnownRows.States(stacked.Map(sequence => sequence with { States = sequence.Observations }));
        LinearFit spread = new Regression(rows, rows, 0, width, row => [1, .. row.State]).Fit();
        var axes = spread.Covariance.Evd(Symmetricity.Symmetric);
        foreach (int axis in Enumerable.Range(0, width).Reverse())
        {
            Vector<double> direction = axes.EigenVectors.Column(axis) / Math.Sqrt(axes.EigenValues[axis].Real);
            direction *= Math.Sign(direction[direction.AbsoluteMaximumIndex()]);
            yield return [.. direction, -direction * spread.Coefficients.Column(0)];
        }
    }
}
