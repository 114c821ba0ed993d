using System.Runtime.ExceptionServices;
using Spindrift.Autodiff;
using Spindrift.IO;

namespace Spindrift.Cli;

/// <summary>
/// Filters a table's rows in the batches that they are read in. Each piece keeps to one lane, which is a tape and a thread,
/// and has its own random stream; so the numbers depend neither on the size of the batches nor on the threads.
/// </summary>
internal sealed class RowFilter(SpecifiedModel model, FilterOptions options, int? window, int lanes)
{
    private readonly Tape[] tapes = [.. Enumerable.Range(0, lanes).Select(_ => new Tape { IsRecording = false })];
    private readonly List<Track> tracks = [];

    /// <summary>The line that ends each sequence, where that is known. Its particles are then let go.</summary>
    public IReadOnlyList<long>? LastLines { get; set; }

    public Answer[] Run(IReadOnlyList<Row> rows, CancellationToken cancellation)
    {
        var answers = new Answer[rows.Count];
        List<Job>[] work = Share(rows);
        if (work.Count(jobs => jobs.Count > 0) <= 1)
        {
            for (int lane = 0; lane < lanes; lane++)
                Work(lane);
            return answers;
        }

        try
        {
            Parallel.For(0, lanes, Work);
        }
        catch (AggregateException failures)
        {
            ExceptionDispatchInfo.Throw(failures.InnerExceptions[0]);
        }
        return answers;

        void Work(int lane)
        {
            foreach (Job job in work[lane])
                answers[job.Index] = Advance(job, rows[job.Index], cancellation);
        }
    }

    public SavedTrack[] Save() =>
        [.. tracks.Select(track => new SavedTrack(track.Rows, track.Steps, track.Piece!.Tracker!.Save()))];

    public void Restore(IEnumerable<SavedTrack> saved)
    {
        foreach (SavedTrack each in saved)
        {
            var piece = new Piece(tracks.Count, (each.Rows - 1) / window ?? 0, tracks.Count % lanes);
            Open(piece).Restore(each.Tracker);
            tracks.Add(new() { Rows = each.Rows, Steps = each.Steps, Piece = piece });
        }
    }

    /// <summary>Gives each new piece to the lane with the least work so far.</summary>
    private List<Job>[] Share(IReadOnlyList<Row> rows)
    {
        List<Job>[] work = [.. tapes.Select(_ => new List<Job>())];
        for (int index = 0; index < rows.Count; index++)
        {
            Row row = rows[index];
            if (row.StartsSequence)
                tracks.Add(new());
            Track track = tracks[row.SequenceIndex];
            if (row.StartsSequence || track.Rows % window == 0)
            {
                track.Piece?.LastIndex = track.LastIndex;
                track.Piece =
                    new(row.SequenceIndex, track.Rows / window ?? 0, Array.IndexOf(work, work.MinBy(jobs => jobs.Count)));
            }

            Piece piece = track.Piece
                ?? throw UserText.Error("The table changed while it was being read. Filter a copy, or pipe it in.");
            work[piece.Lane].Add(new(index, piece, track.Steps + row.Gap.Steps));
            track.Rows++;
            track.Steps += row.Gap.Steps + 1;
            track.LastIndex = index;
            if (row.SequenceIndex < LastLines?.Count && row.Line == LastLines[row.SequenceIndex])
                (piece.LastIndex, track.Piece) = (index, null);
        }
        return work;
    }

    private Tracker Open(Piece piece) =>
        piece.Tracker =
            new Tracker(model, Pieces.Options(options, piece.Sequence, piece.Window, lanes == 1), tapes[piece.Lane]);

    private Answer Advance(Job job, Row row, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        bool starts = job.Piece.Tracker is null, restartedInGap = false;
        Tracker tracker = job.Piece.Tracker ?? Open(job.Piece);
        if (starts)
            tracker.Reset(options.StartFromTruth ? row.State : null);
        for (int gap = 0; gap < row.Gap.Steps && !starts; gap++)
        {
            cancellation.ThrowIfCancellationRequested();
            tracker.NextTime = row.TimeInGap(gap);
            restartedInGap |= tracker.Step(default, row.HeldAction, row.Gap.Interval).Fault == Fault.Restarted;
        }

        tracker.NextTime = row.ModelTime ?? job.Step * model.TimeStep;
        Estimate estimate = row.Frame is { } frame
            ? tracker.StepWithFrame(Pixels(frame), row.Observation, row.Action, row.Interval)
            : tracker.Step(row.Observation, row.Action, row.Interval);
        // A batch may hold thousands of short pieces, which must not all keep their particles.
        if (job.Index == job.Piece.LastIndex)
            job.Piece.Tracker = null;
        StepHealth health = restartedInGap ? estimate.Health with { Fault = Fault.Restarted } : estimate.Health;
        return new(Band.Of(estimate, options.Quantiles), estimate.EffectiveSampleSize, estimate.LogLikelihood, health)
        {
            Sequence = row.SequenceIndex,
            Step = job.Step,
            Line = row.Line,
            Series = row.Series,
            Time = row.Time,
            Truth = row.State,
            IsStart = starts,
        };
    }

    private static byte[] Pixels(Frames frame)
    {
        byte[] pixels = new byte[frame.Shape.Bytes];
        frame.Read(0, pixels);
        return pixels;
    }

    private readonly record struct Job(int Index, Piece Piece, long Step);

    private sealed record Piece(int Sequence, long Window, int Lane)
    {
        public Tracker? Tracker { get; set; }

        /// <summary>The place in the batch of its last row, once that is known.</summary>
        public int LastIndex { get; set; } = -1;
    }

    private sealed class Track
    {
        public long Rows { get; set; }

        public long Steps { get; set; }

        public int LastIndex { get; set; }

        public Piece? Piece { get; set; }
    }
}
