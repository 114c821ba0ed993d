using System.CommandLine;
using System.Diagnostics;
using Spindrift.IO;

namespace Spindrift.Cli;

/// <summary>Tracks the state through a table, in memory that does not grow with the table's length.</summary>
internal sealed class FilterCommand() : InferenceCommand(
    "filter", "Track the hidden state. With - as DATA, each row is answered before the next is read.",
    "robot.safetensors drive.csv --out track.csv --report track.html", Common.Report, PosteriorOptions.Covariance,
    PosteriorOptions.Cloud, PosteriorOptions.CloudAt, Window, SaveState, RestoreState)
{
    // Threads share out the pieces within a batch, so it must be long enough to hold several.
    private const int LoneBatch = 256, SharedBatchValues = 1 << 21, RowOverhead = 24;

    private static readonly Option<string> SaveState =
        Common.Text("--save-state", "FILE", "Save what the filter knows after the last row.");

    private static readonly Option<string> RestoreState =
        Common.Text("--restore-state", "FILE", "Go on from a saved state, as if DATA followed the rows before.");

    public override void Run(Invocation call)
    {
        string path = call.Get(Data), name = path == "-" ? Dataset.StandardInputName : path;
        string? reportPath = call.Get(Common.Report), savePath = call.Get(SaveState), restorePath = call.Get(RestoreState);
        string? cloudPath = call.Get(PosteriorOptions.Cloud);
        Outputs.Check(Inputs(call), Outputs.TablePath(call), reportPath, savePath, cloudPath);
        Outputs.Check([restorePath], Outputs.TablePath(call), reportPath, cloudPath);
        SpecifiedModel model = ModelFile.Load(call.Get(Common.Model));
        Details details = PosteriorOptions.Read(call, model, hasReport: reportPath is not null);
        string StateKey() => new Fingerprint().Add(model).Add(Settings(call)).ToString();
        FilterState? earlier = restorePath is null ? null : FilterState.Load(restorePath, StateKey());
        (Columns asked, ReadOptions reading) = Reading(call, model);
        (asked, reading) = (earlier?.Position.Over(asked) ?? asked, reading with { Earlier = earlier?.Position });

        using FileStream? file = path == "-" || Directory.Exists(path) ? null : InputFile.Open(path);
        bool isPipe = path == "-" || file is { CanSeek: false };
        RowReader Open() => isPipe
            ? RowReader.Open(new InterruptibleStream(file ?? call.Terminal.Input, call), name, asked, reading)
            : RowReader.Open(path, asked, reading);

        using RowReader reader = Open();
        CheckFound(call, model, reader.Columns, reader.HasStates);
        bool isShared = !isPipe && (reader.Columns.Series is not null || call.Get(Window) is not null);
        bool needsQuantiles = !call.WantsJson || reader.HasStates || reportPath is not null || call.Get(Common.Table) is not null;
        int threads = call.Threads == 0 ? Environment.ProcessorCount : call.Threads;
        int lanes = isShared ? threads : 1;
        FilterOptions options = Filtering(call) with { Quantiles = needsQuantiles };
        Sketch? sketch = reportPath is null ? null : new(model);
        if (sketch is not null && (details.Drawn is not null || options.Resolved(model).Kind == FilterKind.Particle))
            sketch.Clouds = new(details.Drawn);
        var filter = new RowFilter(model, options, call.Get(Window), lanes, details, sketch?.Clouds);
        if (earlier is not null)
            filter.Restore(earlier.Tracks);
        if (!isPipe && reader.Columns.Series is not null && savePath is null)
            filter.LastLines = LastLines(Open(), call.Cancellation);

        var batches = Batches(reader, isPipe ? 1 : BatchSize(model, options, details, lanes), isPipe, call.Terminal);
        var scores = new Scorecard(model, name, call.Terminal, call.Get(Common.StartFromTruth));
        HashSet<long> absent = [.. details.Numbered];
        Outputs.WriteTable(call, stillToWrite: savePath ?? reportPath ?? cloudPath, write: writer =>
            Outputs.WriteIfNamed(cloudPath, cloudWriter => Track(writer, cloudWriter)));

        if (savePath is not null)
            new FilterState(reader.Position, filter.Save()).Save(savePath, StateKey());
        PosteriorOptions.WarnOfAbsent(call, absent);
        scores.Finish();
        if (reportPath is not null)
            Reports.Filtering([name], scores, sketch!, call.Terminal.Warnings).Save(reportPath);
        Summarise(call, scores);

        void Track(TextWriter? writer, TextWriter? cloudWriter)
        {
            SampleWriter? clouds = cloudWriter is null ? null : new(cloudWriter, reader.Columns, model.Columns.States, "weight");
            string[] figures = model.Measurement.IsNormalised ? ["ess", "log_likelihood"] : ["ess"];
            EstimateWriter? table = null;
            foreach (List<Row> batch in batches)
            {
                TakeTimeStep(model, reader.Columns);
                long started = Stopwatch.GetTimestamp();
                // A row that a pipe has given is always answered, so that a saved state never falls between two.
                Answer[] answers = filter.Run(batch, isPipe ? default : call.Cancellation);
                scores.Seconds += Stopwatch.GetElapsedTime(started).TotalSeconds;
                table ??= writer is null ? null : new(
                    writer, reader.Columns, model.Columns.States, [.. figures, .. details.PairNames(model.Columns.States)]);
                foreach (Answer answer in answers)
                {
                    ReadOnlySpan<double> values = [answer.EffectiveSize, answer.LogLikelihood];
                    table?.Write(answer.Series, answer.Time, [answer.Band], [.. values[..figures.Length], .. answer.Covariances]);
                    clouds?.WriteCloud(answer);
                    absent.Remove(answer.Step);
                    scores.Add(answer);
                    sketch?.Add(answer);
                }
                writer?.Flush();
            }
            foreach (Answer last in filter.LastClouds())
            {
                clouds?.WriteCloud(last);
                sketch?.AddCloud(last);
            }
        }
    }

    private static int BatchSize(SpecifiedModel model, FilterOptions options, Details details, int lanes)
    {
        long values = RowOverhead + 5 * model.ReportedStates + model.ObservationSize + model.Columns.Actions.Count
            + details.Pairs.Length;
        if (details.Written is not null)
            values += (model.ReportedStates + 5L) * (options.Particles ?? FilterOptions.DefaultParticles);
        return (int)Math.Clamp(SharedBatchValues / values, 1, lanes == 1 ? LoneBatch : int.MaxValue);
    }

    private static IEnumerable<List<Row>> Batches(RowReader reader, int size, bool isPipe, Terminal terminal)
    {
        var batch = new List<Row>();
        do
        {
            batch.Clear();
            while (batch.Count < size && Next(reader, isPipe) is { } row)
                batch.Add(row);
            terminal.Warn(reader.Notes);
            yield return batch;
        }
        while (batch.Count == size);
    }

    // Ctrl-C is how a live stream ends, so all that was answered is kept.
    private static Row? Next(RowReader reader, bool isPipe)
    {
        try
        {
            return reader.Read();
        }
        catch (OperationCanceledException) when (isPipe)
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
}
