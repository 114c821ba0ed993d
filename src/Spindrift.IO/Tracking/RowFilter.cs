using System.Runtime.ExceptionServices;
using Spindrift.Autodiff;

namespace Spindrift.IO;

/// <summary>
/// Filters a table's rows in the batches that they are read in. Each piece keeps to one lane, which is a tape and a thread,
/// and has its own random stream; so the numbers depend neither on the size of the batches nor on the threads.
/// </summary>
internal sealed class RowFilter(
    SpecifiedModel model, FilterOptions options, int? window, int lanes, Details details, CloudSketch? sketch)
{
    private readonly Tape[] tapes = [.. Enumerable.Range(0, lanes).Select(_ => new Tape { IsRecording = false })];
    private readonly List<Track> tracks = [];

    /// <summary>The line that ends each sequence, where that is known. Its particles are then let go.</summary>
    public IReadOnlyList<long>? LastLines { get; set; }

    /// <summary>Shares out the rows, and returns the work. It may run on any thread, and must end before the next call.</summary>
    public Func<CancellationToken, Answer[]> Prepare(IReadOnlyList<Row> rows)
    {
        List<Job>[] work = Share(rows);
        return cancellation => Run(work, rows, cancellation);
    }

    /// <summary>The last answer again, with its cloud, for each sequence whose end was not known when it came.</summary>
    public IEnumerable<Answer> LastClouds() =>
        from track in tracks
        where track.Piece?.Latest is not null
        let last = track.Piece!.Latest!
        let isOwed = details.Written is { Last: true } written && !written.Has(last.Step, isLast: false)
        select WithClouds(last, track.Piece!.Tracker!, isOwed, sketch?.DrawsLast(last.Sequence) == true);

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

    private Answer[] Run(List<Job>[] work, IReadOnlyList<Row> rows, CancellationToken cancellation)
    {
        var answers = new Answer[rows.Count];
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
            bool isLast = row.SequenceIndex < LastLines?.Count && row.Line == LastLines[row.SequenceIndex];
            long step = track.Steps + row.Gap.Steps;
            work[piece.Lane].Add(new(index, piece, step, isLast, sketch?.Admit(row.SequenceIndex, step) ?? false));
            track.Rows++;
            track.Steps += row.Gap.Steps + 1;
            track.LastIndex = index;
            if (isLast)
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
        StepHealth health = restartedInGap ? estimate.Health with { Fault = Fault.Restarted } : estimate.Health;
        Answer answer = new(Band.Of(estimate, options.Quantiles), estimate.EffectiveSampleSize, estimate.LogLikelihood, health)
        {
            Sequence = row.SequenceIndex,
            Step = job.Step,
            Line = row.Line,
            Series = row.Series,
            Time = row.Time,
            Truth = row.State,
            IsStart = starts,
            Covariances = CovariancesOf(estimate.Belief),
        };
        job.Piece.Latest = answer;
        answer = WithClouds(answer, tracker, details.Written?.Has(job.Step, job.IsLast) == true,
            job.IsDrawn || (job.IsLast && sketch?.DrawsLast(row.SequenceIndex) == true));
        // Of the clouds that are examined for the report, only one that beats those before it can be drawn.
        if (answer.Sample is not null && sketch!.IsAutomatic && !starts && !job.IsLast)
        {
            double found = CloudSketch.NonGaussianity(answer);
            answer = found > job.Piece.MostNonGaussian ? answer : answer with { Sample = null };
            job.Piece.MostNonGaussian = Math.Max(job.Piece.MostNonGaussian, found);
        }
        // A batch may hold thousands of short pieces, which must not all keep their particles.
        if (job.Index == job.Piece.LastIndex)
            job.Piece.Tracker = null;
        return answer;
    }

    private double[] CovariancesOf(Belief belief) =>
        Array.ConvertAll(details.Pairs, pair => belief.Covariance(pair.First, pair.Second));

    private Answer WithClouds(Answer answer, Tracker tracker, bool isWritten, bool isDrawn) => !isWritten && !isDrawn
        ? answer
        : answer with
        {
            Cloud = isWritten ? tracker.Watched.Belief.Particles(new(tracker.DrawKey)) : null,
            Sample = isDrawn ? new(tracker.Watched.Belief, answer.EffectiveSize, model.Angles, new(tracker.DrawKey)) : null,
        };

    private static byte[] Pixels(Frames frame)
    {
        byte[] pixels = new byte[frame.Shape.Bytes];
        frame.Read(0, pixels);
        return pixels;
    }

    private readonly record struct Job(int Index, Piece Piece, long Step, bool IsLast, bool IsDrawn);

    private sealed record Piece(int Sequence, long Window, int Lane)
    {
        public Tracker? Tracker { get; set; }

        public Answer? Latest { get; set; }

        public double MostNonGaussian { get; set; } = double.NegativeInfinity;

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
