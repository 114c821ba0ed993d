namespace Spindrift;

/// <summary>The most steps that any coordinate's error lasts, in the dynamics and in the measurement; 1 if it is white.</summary>
internal readonly record struct Persistence(double Process, double Measurement)
{
    private const int MostRows = 8192;
    private const int Count = 0, Sum = 1, Squares = 2, Products = 3, Kinds = 4;

    public bool IsWhite => Process == 1 && Measurement == 1;

    /// <summary>Measures it from the correlation of neighbouring residuals, on rows with true states.</summary>
    public static Persistence Of(SpecifiedModel model, Corpus corpus)
    {
        KnownRows transitions = KnownRows.Transitions(corpus);
        KnownRows readings =
            KnownRows.Measurements(corpus, [[.. Enumerable.Range(0, model.ObservationSize).Except(model.IgnoredObservations)]]);
        (Gaussian dynamics, UnitSteps? uneven) = (model.DynamicsPart.Frame!, UnitSteps.For(model, corpus));
        return new(
            Lasting(transitions, model.Units, dynamics,
                batch => (uneven?.Convert(batch, dynamics, batch.BeforeStep) ?? batch.State, batch.BeforeStep)),
            Lasting(readings, model.Units, model.MeasurementPart.Frame!, batch => (batch.Observation, batch.AtState)));
    }

    private static double Lasting(KnownRows rows, Units units, Gaussian frame, Func<RowBatch, (Tensor, Conditions)> read)
    {
        double[] totals = new double[Kinds * frame.Dimension];
        KnownRow[] own = [.. Enumerable.Range(0, Math.Min(rows.Count, MostRows)).Select(index => rows[index]).OfType<KnownRow>()];
        if (own.Length > 0)
        {
            using Tape.Scope scope = new Tape { IsRecording = false }.Activate();
            (Tensor value, Conditions given) = read(new(own, units));
            // Squashed, so that a few outliers do not decide.
            Tensor errors = (frame.Residual(value, given) / frame.Factor(given).Covariance.Diagonal().Sqrt()).Tanh();
            int[] followers = [.. Enumerable.Range(1, own.Length - 1).Where(step => own[step].Previous == own[step - 1].State)];
            for (int row = 0; row < errors.Rows; row++)
                AddNeighbours(errors.Values(row), followers, totals.AsSpan(Kinds * row));
        }

        rows.Team.Sum(totals);
        return totals.Chunk(Kinds).Max(Steps);
    }

    private static void AddNeighbours(ReadOnlySpan<float> errors, int[] followers, Span<double> totals)
    {
        foreach (int step in followers)
        {
            totals[Count]++;
            totals[Sum] += errors[step];
            totals[Squares] += errors[step] * errors[step];
            totals[Products] += errors[step] * errors[step - 1];
        }
    }

    /// <summary>The integrated autocorrelation time of a first-order process, if the correlation is clearly there.</summary>
    private static double Steps(double[] totals)
    {
        double level = totals[Sum] * totals[Sum] / totals[Count];
        double correlation = (totals[Products] - level) / (totals[Squares] - level);
        return correlation > 0.08 + 3 / Math.Sqrt(totals[Count]) ? (1 + correlation) / Math.Max(0.005, 1 - correlation) : 1;
    }
}
