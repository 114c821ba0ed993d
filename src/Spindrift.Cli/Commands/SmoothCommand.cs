using System.CommandLine;
using System.Diagnostics;
using Spindrift.Autodiff;
using Spindrift.IO;

namespace Spindrift.Cli;

/// <summary>Estimates each state from the whole of its sequence, or from a fixed number of later steps.</summary>
internal sealed class SmoothCommand() : InferenceCommand(
    "smooth", "Estimate the hidden state, given the whole sequence.", "robot.safetensors drive.csv --out path.csv", Lag, Window)
{
    private static readonly Option<int?> Lag =
        Common.Count("--lag", "Use only the next N steps, which needs far less memory.", 0);

    public override void Run(Invocation call)
    {
        Outputs.Check(Inputs(call), Outputs.TablePath(call));
        SpecifiedModel model = ModelFile.Load(call.Get(Common.Model));
        Dataset data = ReadAll(call, model);
        var scores = new Scorecard(model, data.Origins[0].Path, call.Terminal, call.Get(Common.StartFromTruth));
        long started = Stopwatch.GetTimestamp();
        Answer[][] pieces = call.Abandonable(() => Smooth(model, data, Filtering(call), call.Get(Window), call.Get(Lag)));
        scores.Seconds = Stopwatch.GetElapsedTime(started).TotalSeconds;

        Outputs.WriteTable(call, writer =>
        {
            EstimateWriter? table = writer is null ? null : new(writer, data.Columns, model.Columns.States);
            foreach (Answer answer in pieces.SelectMany(piece => piece)
                .OrderBy(answer => data.Origins[answer.Sequence].PlaceAt(answer.Step)))
            {
                table?.Write(answer.Series, answer.Time, [answer.Band], []);
                scores.Add(answer);
            }
        });
        scores.Finish();
        Summarise(call, scores);
    }

    private static Answer[][] Smooth(SpecifiedModel model, Dataset data, FilterOptions options, int? window, int? lag)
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
            Sequence piece = data.Sequences[sequence].Slice(steps[0], steps[^1] - steps[0] + 1);
            FilterOptions own = Pieces.Options(options, sequence, index, pieces.Length == 1);
            Estimates estimates = lag is null ? model.Smooth(piece, own) : FixedLag.Smooth(model, piece, own, lag.Value);
            answers[job] = Array.ConvertAll(steps, step => Answer.Of(piece, estimates, step - steps[0]) with
            {
                Sequence = sequence,
                Step = step,
                Line = origin.LineAt(step),
                Series = origin.Series,
                Time = origin.TimeAt(step),
            });
        });
        return answers;
    }
}
