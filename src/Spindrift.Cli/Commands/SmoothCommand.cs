using System.CommandLine;
using System.Diagnostics;
using Spindrift.Autodiff;
using Spindrift.IO;

namespace Spindrift.Cli;

/// <summary>Estimates each state from the whole of its sequence, or from a fixed number of later steps.</summary>
internal sealed class SmoothCommand() : InferenceCommand(
    "smooth", "Estimate the hidden state, given the whole sequence.", "robot.safetensors drive.csv --out path.csv", Lag, Window,
    PosteriorOptions.Covariance, PosteriorOptions.Cloud, PosteriorOptions.CloudAt, Paths, PathsOut)
{
    private const int DefaultPaths = 100;

    private static readonly Option<int?> Lag =
        Common.Count("--lag", "Use only the next N steps, which needs far less memory.", 0);

    private static readonly Option<int?> Paths =
        Common.Count("--paths", "How many paths to draw for each sequence; 100 by default.", 1, FilterOptions.ParticleLimit);

    private static readonly Option<string> PathsOut =
        Common.Text("--paths-out", "CSV", "Write whole paths of the state, drawn given all the rows.");

    public override void Run(Invocation call)
    {
        string? cloudPath = call.Get(PosteriorOptions.Cloud), pathsPath = call.Get(PathsOut);
        Outputs.Check(Inputs(call), Outputs.TablePath(call), cloudPath, pathsPath);
        SpecifiedModel model = ModelFile.Load(call.Get(Common.Model));
        Details details = PosteriorOptions.Read(call, model, hasReport: false);
        FilterOptions options = Filtering(call) with { Covariances = details.Pairs.Length > 0, Paths = PathCount(call) };
        Dataset data = ReadAll(call, model);
        CheckSize(model, data, options, details);
        var scores = new Scorecard(model, data.Origins[0].Path, call.Terminal, call.Get(Common.StartFromTruth));
        long started = Stopwatch.GetTimestamp();
        Answer[] answers = call.Abandonable(() => Smooth(model, data, options, details, call.Get(Window), call.Get(Lag)));
        scores.Seconds = Stopwatch.GetElapsedTime(started).TotalSeconds;

        IReadOnlyList<string> states = model.Columns.States;
        if (cloudPath is not null)
            AtomicFile.WriteText(cloudPath, writer => WriteClouds(new(writer, data.Columns, states, "weight"), answers));
        if (pathsPath is not null)
            AtomicFile.WriteText(pathsPath, writer => WritePaths(new(writer, data.Columns, states, "path"), answers));
        Outputs.WriteTable(call, writer =>
        {
            EstimateWriter? table = writer is null ? null : new(writer, data.Columns, states, [.. details.PairNames(states)]);
            foreach (Answer answer in answers.OrderBy(answer => data.Origins[answer.Sequence].PlaceAt(answer.Step)))
            {
                table?.Write(answer.Series, answer.Time, [answer.Band], answer.Covariances);
                scores.Add(answer);
            }
        });
        PosteriorOptions.WarnOfAbsent(call, details.Numbered.Except(answers.Select(answer => answer.Step)));
        scores.Finish();
        Summarise(call, scores);
    }

    private static int PathCount(Invocation call)
    {
        if (call.Get(PathsOut) is null)
            return call.Get(Paths) is null ? 0 : throw UserText.Error("The paths need a file to go to. Give --paths-out FILE.");
        return call.Get(Lag) is null
            ? call.Get(Paths) ?? Math.Min(DefaultPaths, Filtering(call).Particles ?? DefaultPaths)
            : throw UserText.Error("A whole path depends on every later row. Leave out --lag, or --paths-out.");
    }

    /// <summary>Everything is held until the last sequence is smoothed.</summary>
    private static void CheckSize(SpecifiedModel model, Dataset data, FilterOptions options, Details details)
    {
        double steps = data.Sequences.Sum(sequence => (double)sequence.Length), states = model.ReportedStates;
        double clouds = data.Sequences.Sum(sequence =>
            (double)Enumerable.Range(0, sequence.Length).Count(step => IsWritten(details, sequence, step)));
        double rows = clouds * (options.Particles ?? FilterOptions.DefaultParticles) + steps * options.Paths;
        if (rows * (states + 4) + steps * details.Pairs.Length > Limits.Values)
        {
            throw UserText.Error("The paths, clouds and covariances would pass the limit of "
                + $"{UserText.Count(Limits.Values, "value")}. Give fewer --paths or --cloud-at steps, or a part of the table.");
        }
    }

    private static bool IsWritten(Details details, Sequence sequence, int step) =>
        details.Written?.Has(step, isLast: step == sequence.Length - 1) == true;

    private static void WriteClouds(SampleWriter file, Answer[] answers) => Array.ForEach(answers, file.WriteCloud);

    private static void WritePaths(SampleWriter file, Answer[] answers)
    {
        foreach (IGrouping<int, Answer> sequence in answers.GroupBy(answer => answer.Sequence))
        {
            for (int path = 0; path < sequence.First().Paths.Length; path++)
            {
                foreach (Answer answer in sequence)
                    file.Write(answer, path, answer.Paths[path]);
            }
        }
    }

    private static Answer[] Smooth(
        SpecifiedModel model, Dataset data, FilterOptions options, Details details, int? window, int? lag)
    {
        // A window counts rows, so a piece is the steps that have one, and spans the gaps between them.
        var pieces = data.Origins.SelectMany((origin, sequence) => Enumerable.Range(0, data.Sequences[sequence].Length)
            .Where(step => !origin.IsInserted(step))
            .Chunk(window ?? int.MaxValue)
            .Select((steps, index) => (Sequence: sequence, Window: index, Steps: steps))).ToArray();
        var answers = new Answer[pieces.Length][];
        new Workers(options.Threads).Run(pieces.Length, recording: false, (job, _) =>
        {
            (int sequence, int index, int[] steps) = pieces[job];
            SequenceOrigin origin = data.Origins[sequence];
            Sequence whole = data.Sequences[sequence], piece = whole.Slice(steps[0], steps[^1] - steps[0] + 1);
            FilterOptions own = Pieces.Options(options, sequence, index, pieces.Length == 1) with
            {
                ParticlesAt = [.. steps.Where(step => IsWritten(details, whole, step)).Select(step => step - steps[0])],
            };
            Estimates estimates = lag is null ? model.Smooth(piece, own) : FixedLag.Smooth(model, piece, own, lag.Value);
            answers[job] = Array.ConvertAll(steps, step => Answer.Of(piece, estimates, step - steps[0]) with
            {
                Sequence = sequence,
                Step = step,
                Line = origin.LineAt(step),
                Series = origin.Series,
                Time = origin.TimeAt(step),
                Covariances = [.. details.Pairs.Select(pair => estimates.Covariance[step - steps[0]][pair.First][pair.Second])],
                Cloud = estimates.Particles.GetValueOrDefault(step - steps[0]),
                Paths = [.. estimates.Paths.Select(path => path[step - steps[0]])],
            });
        });
        return [.. answers.SelectMany(piece => piece)];
    }
}
