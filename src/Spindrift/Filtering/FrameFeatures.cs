namespace Spindrift;

/// <summary>Encodes frames ahead of filtering, after which their features are ordinary observations.</summary>
internal static class FrameFeatures
{
    private const int Batch = 64;

    /// <summary>The sequences with their features computed once and for all, for an encoder that no longer changes.</summary>
    public static Sequence[] Encode(StateSpaceModel model, IReadOnlyList<Sequence> sequences, Workers workers)
    {
        var encoded = new Sequence[sequences.Count];
        workers.Run(encoded.Length, recording: false, (index, tape) =>
        {
            Sequence sequence = sequences[index];
            model.Check(sequence);
            encoded[index] = sequence with { Observations = Observations(model, sequence, tape), IsEncoded = true };
        });
        return encoded;
    }

    /// <summary>The sequence's observations with each frame's features appended; NaN where a frame is absent.</summary>
    public static double[][] Observations(StateSpaceModel model, Sequence sequence, Tape tape)
    {
        if (model.Encoder is not { } encoder || sequence.IsEncoded)
            return sequence.Observations;
        using Tape.Scope scope = tape.Activate();
        double[][] rows = new double[sequence.Length][];
        for (int start = 0; start < rows.Length; start += Batch)
        {
            tape.Rewind();
            Tensor features = encoder.Encode(sequence.Frames!, start, Math.Min(Batch, rows.Length - start));
            for (int i = 0; i < features.Columns; i++)
            {
                rows[start + i] = new double[model.Measurement.Dimension];
                Append(sequence.Observations[start + i], sequence.Frames!.Has(start + i) ? features : null, i, rows[start + i]);
            }
        }

        return rows;
    }

    public static void Append(ReadOnlySpan<double> observation, Tensor? features, int column, Span<double> row)
    {
        row.Fill(double.NaN);
        observation.CopyTo(row);
        for (int i = 0; i < features?.Rows; i++)
            row[row.Length - features.Rows + i] = features[i, column];
    }
}
