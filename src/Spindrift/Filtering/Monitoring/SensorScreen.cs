namespace Spindrift;

/// <summary>Sets aside the readings that no state could excuse: fault codes, and sensors that have stopped changing.</summary>
internal sealed class SensorScreen(StateSpaceModel model)
{
    /// <summary>A sensor is stuck once it repeats itself this often, and so many times longer than it is known to.</summary>
    private const int FewestRepeats = 20, TimesUsual = 5;

    /// <summary>After so many changes, a sensor has shown how it usually behaves.</summary>
    private const int Established = 10;

    private readonly History[] histories = new History[model.ObservationSize];
    private readonly Prediction prediction = new(model);

    public void Reset() => Array.Fill(histories, new() { Last = double.NaN, Code = double.NaN });

    /// <summary>Blanks such readings in the row, notes why, and returns their log-likelihood.</summary>
    /// <param name="readings">The readings in the user's units.</param>
    /// <param name="row">The step.</param>
    /// <param name="filter">Says where readings should be, if that is needed.</param>
    /// <param name="faults">Receives a reason for each reading that is blanked.</param>
    public double Apply(ReadOnlySpan<double> readings, StepRow row, RecursiveFilter filter, Span<SensorFault> faults)
    {
        (double logLikelihood, bool isPredicted) = (0, false);
        for (int column = 0; column < histories.Length; column++)
        {
            if (!row.Has(column))
                continue;
            ref History history = ref histories[column];
            double value = readings[column];
            bool isOddRepeat = value == history.Last && history.Changes >= Established + 10 * history.Repeats
                && !(history.Run < model.LongestRepeats?[column]);
            history.Add(value);
            bool isStuck = IsStuck(column), isCode = FaultCodes.IsLikely(value) || value == history.Code;
            if (!(isStuck || isCode || isOddRepeat))
                continue;

            if (!isPredicted)
                prediction.Of(filter, row);
            isPredicted = true;
            // At a cold start anything is near the prediction, but no sensor begins at -999.
            bool isFar = prediction.IsFar(row, column) || Math.Abs(value) >= 1e30 || (isCode && value < 0 && !history.WasUsed);
            if (isFar && (isCode || isOddRepeat))
                (faults[column], history.Code) = (SensorFault.Code, value);
            else if (isStuck)
                faults[column] = SensorFault.Stuck;
            else
                continue;
            logLikelihood += prediction.LogDensity(row, column);
            row.Observation[column] = double.NaN;
        }

        for (int column = 0; column < histories.Length; column++)
            histories[column].WasUsed |= row.Has(column);
        return logLikelihood;
    }

    public void Transfer(StateTransfer state)
    {
        foreach (ref History history in histories.AsSpan())
        {
            state.Value(ref history.Last);
            state.Value(ref history.Code);
            state.Value(ref history.WasUsed);
            Span<long> counts = [history.Run, history.Longest, history.SecondLongest, history.Changes, history.Repeats];
            state.Values(counts);
            (history.Run, history.Longest, history.SecondLongest) = (counts[0], counts[1], counts[2]);
            (history.Changes, history.Repeats) = (counts[3], counts[4]);
        }
    }

    private bool IsStuck(int column)
    {
        ref History history = ref histories[column];
        // Zero is what a sound sensor reads of a thing at rest, and small counts repeat by nature.
        if (history.Run < FewestRepeats || history.Last == 0 || model.Measurement is Poisson)
            return false;
        // One long run before may have been a fault too, so it takes two to make a habit.
        double usual = Math.Max(history.SecondLongest, model.LongestRepeats?[column] ?? 0);
        bool hasSeenChange = model.LongestRepeats is not null;
        foreach (ref History any in histories.AsSpan())
            hasSeenChange |= any.Changes >= Established;
        return history.Run >= TimesUsual * usual && hasSeenChange;
    }

    private struct History
    {
        /// <summary>The last reading, and the last value that was taken for a code.</summary>
        public double Last, Code;

        /// <summary>How many readings in a row have been the same: now, and in the two longest runs that have ended.</summary>
        public long Run, Longest, SecondLongest;

        /// <summary>The runs that have ended, and those of them that had a repeat.</summary>
        public long Changes, Repeats;

        public bool WasUsed;

        public void Add(double value)
        {
            if (value == Last)
            {
                Run++;
                return;
            }

            (Changes, Repeats) = (Changes + Math.Min(Run, 1), Repeats + (Run > 1 ? 1 : 0));
            (Longest, SecondLongest) = (Math.Max(Longest, Run), Math.Max(SecondLongest, Math.Min(Longest, Run)));
            (Last, Run) = (value, 1);
        }
    }
}
