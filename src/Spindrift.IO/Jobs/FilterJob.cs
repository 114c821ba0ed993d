using System.Diagnostics;

namespace Spindrift.IO;

/// <summary>Tracks the state through a table, in memory that does not grow with the table's length.</summary>
/// <param name="Input">The model and the table.</param>
/// <param name="Details">What is asked besides the bands.</param>
/// <param name="Window">The rows after which the filter starts afresh.</param>
internal sealed record FilterJob(InferenceInput Input, Details Details, int? Window)
{
    // Threads share out the pieces within a batch, so it must be long enough to hold several.
    private const int LoneBatch = 512, SharedBatchValues = 1 << 21, RowOverhead = 24;

    /// <summary>Where an earlier run ended, if this one goes on from there.</summary>
    public FilterState? Earlier { get; init; }

    public bool KeepsState { get; init; }

    private SpecifiedModel Model => Input.Model;

    /// <summary>Writes the estimates and the particles, where there is a writer. A pipe's rows are answered one by one.</summary>
    public TrackingRun Run(TableWriter? table, TableWriter? particles, JobContext context)
    {
        (Columns asked, ReadOptions reading) = Input.Reading(context.Warnings);
        RowReader Open() =>
            RowReader.Of(Input.Data, Earlier?.Position.Over(asked) ?? asked, reading with { Earlier = Earlier?.Position });
        using RowReader reader = Open();
        Input.CheckFound(reader.Columns, reader.HasStates, context.Warnings);
        bool isShared = reader.IsFile && (reader.Columns.Series is not null || Window is not null);
        int lanes = !isShared ? 1 : Input.Options.Threads == 0 ? Environment.ProcessorCount : Input.Options.Threads;
        FilterOptions options = Input.Options with { Quantiles = table is not null || reader.HasStates || Details.HasReport };
        var run = new TrackingRun("Filtering", Input, Details, context.Warnings);
        if (Details.Drawn is not null || options.Resolved(Model).Kind == FilterKind.Particle)
            run.Sketch?.Clouds = new(Details.Drawn);
        var filter = new RowFilter(Model, options, Window, lanes, Details, run.Sketch?.Clouds);
        if (Earlier is not null)
            filter.Restore(Earlier.Tracks);
        bool mayLookAhead = reader.IsFile && reader.Columns.Series is not null && !KeepsState;

        SampleWriter? clouds = particles is null ? null : new(particles, reader.Columns, Model.Columns.States, "weight");
        string[] figures = Model.Measurement.IsNormalised ? ["ess", "log_likelihood"] : ["ess"];
        EstimateWriter? estimates = null;
        Func<CancellationToken, (Batch, Answer[], TimeSpan)> Prepare(Batch batch)
        {
            // Finding the sequences' ends takes a pass over the table, which a lone sequence without clouds is spared.
            if (mayLookAhead && (Details.Written is not null || Details.HasReport || batch.Rows.Exists(IsPastFirstSequence)))
                filter.LastLines ??= LastLines(Open(), context.Cancellation);
            Input.TakeTimeStep(reader.Columns);
            Func<CancellationToken, Answer[]> work = filter.Prepare(batch.Rows);
            return cancellation =>
            {
                long started = Stopwatch.GetTimestamp();
                return (batch, work(cancellation), Stopwatch.GetElapsedTime(started));
            };
        }

        // A row that a pipe has given is always answered, so that a saved state never falls between two. Frames are read
        // while they are filtered, from files that the reader may be using.
        IEnumerable<(Batch, Answer[], TimeSpan)> answered = reader.IsFile && Input.Options.Threads != 1 && Model.Encoder is null
            ? Pipeline.Run(Batches(reader, lanes), Prepare, context.Cancellation)
            : Batches(reader, lanes).Select(batch => Prepare(batch)(reader.IsFile ? context.Cancellation : default));
        foreach ((Batch batch, Answer[] answers, TimeSpan time) in answered)
        {
            context.Warnings.Add(batch.Notes);
            run.Scores.Seconds += time.TotalSeconds;
            estimates ??= table is null ? null : new(
                table, reader.Columns, Model.Columns.States, [.. figures, .. Details.PairNames(Model.Columns.States)]);
            foreach (Answer answer in answers)
            {
                ReadOnlySpan<double> values = [answer.EffectiveSize, answer.LogLikelihood];
                estimates?.Write(answer, [.. values[..figures.Length], .. answer.Covariances]);
                clouds?.WriteCloud(answer);
                run.Add(answer);
            }
            table?.Flush();
        }
        foreach (Answer last in filter.LastClouds())
        {
            clouds?.WriteCloud(last);
            run.Sketch?.AddCloud(last);
        }
        run.State = KeepsState ? new(reader.Position, filter.Save()) : null;
        return run.Finish();
    }

    private int BatchSize(int lanes)
    {
        long values = RowOverhead + 5 * Model.ReportedStates + Model.ObservationSize + Model.Columns.Actions.Count
            + Details.Pairs.Length;
        if (Details.Written is not null)
            values += (Model.ReportedStates + 5L) * (Input.Options.Particles ?? FilterOptions.DefaultParticles);
        return (int)Math.Clamp(SharedBatchValues / values, 1, lanes == 1 ? LoneBatch : int.MaxValue);
    }

    /// <summary>
    /// The first batch is short, so that work starts at once. Within a long sequence there is nothing to share out, so they
    /// shrink again, slowly enough for each to be written while the next is filtered.
    /// </summary>
    private IEnumerable<Batch> Batches(RowReader reader, int lanes)
    {
        for ((int size, bool isFirst) = (reader.IsFile ? BatchSize(1) : 1, true); ; isFirst = false)
        {
            var rows = new List<Row>();
            while (rows.Count < size && Next(reader) is { } row)
                rows.Add(row);
            yield return new(rows, [.. reader.Notes]);
            if (rows.Count < size)
                yield break;
            bool isLone = !isFirst && Window is null && rows.TrueForAll(row => row.SequenceIndex == rows[0].SequenceIndex);
            size = !reader.IsFile ? 1 : isLone ? Math.Max(BatchSize(1), size / 2) : BatchSize(lanes);
        }
    }

    private static bool IsPastFirstSequence(Row row) => row.SequenceIndex > 0;

    // Ctrl-C is how a live stream ends, so all that was answered is kept.
    private static Row? Next(RowReader reader)
    {
        try
        {
            return reader.Read();
        }
        catch (OperationCanceledException) when (!reader.IsFile)
        {
            return null;
        }
    }

    private static List<long> LastLines(RowReader ahead, CancellationToken cancellation)
    {
        using (ahead)
        {
            var lines = new List<long>();
            while (ahead.Read() is { } row)
            {
                cancellation.ThrowIfCancellationRequested();
                while (lines.Count <= row.SequenceIndex)
                    lines.Add(0);
                lines[row.SequenceIndex] = row.Line;
            }
            return lines;
        }
    }

    /// <summary>Rows, and what the reader had to say by their end.</summary>
    private sealed record Batch(List<Row> Rows, string[] Notes);
}
