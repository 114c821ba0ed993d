using System.Globalization;
using System.Text.Json.Nodes;

namespace Spindrift.IO;

/// <summary>How far one sequence has been filtered.</summary>
/// <param name="Rows">The rows so far.</param>
/// <param name="Steps">The same with the steps that filled gaps.</param>
/// <param name="Tracker">What <see cref="Spindrift.Tracker.Save"/> returned.</param>
internal sealed record SavedTrack(long Rows, long Steps, byte[] Tracker);

/// <summary>All that filtering a table needs in order to go on with its later rows.</summary>
/// <param name="Position">Where the reader stood.</param>
/// <param name="Tracks">One for each of its sequences.</param>
internal sealed record FilterState(ReadPosition Position, IReadOnlyList<SavedTrack> Tracks)
{
    public void Save(string path, string fingerprint)
    {
        var run = new JsonObject
        {
            ["fingerprint"] = fingerprint,
            ["origin"] = Position.Origin?.ToString(CultureInfo.InvariantCulture),
            ["time_step"] = Position.TimeStep,
            ["uneven"] = Position.Timing == Timing.Exact,
            ["sequences"] = new JsonArray([.. Position.Sequences.Zip(Tracks, (last, track) => new JsonObject
            {
                ["series"] = last.Series,
                ["label"] = last.Label,
                ["time"] = last.Time,
                ["shift"] = last.Shift,
                ["action"] = last.Action is { } action && !action.All(double.IsNaN)
                    ? JsonText.List(action.Select(value => double.IsNaN(value) ? 0 : value))
                    : null,
                ["rows"] = track.Rows,
                ["steps"] = track.Steps,
            })]),
        };
        var tensors =
            Tracks.Index().ToDictionary(track => $"{track.Index}.tracker", track => StoredTensor.Of(track.Item.Tracker));
        bool hasLocator = Tracks.Any(track => SavedTracker.VersionOf(track.Tracker) > 2);
        FileKind kind = hasLocator ? FileKind.FilterState : FileKind.FilterState.WithoutLocator;
        kind.Save(path, tensors, new() { ["run"] = JsonText.Of(run) });
    }

    public static FilterState Load(string path, string fingerprint) => FileKind.FilterState.Load(path, file =>
        Fields.Read(FileKind.Entry(file, "run"), "run", run =>
        {
            if (run.Text("fingerprint") != fingerprint)
                throw UserText.Error(
                    "it was saved with another model or other options. Use the same ones, or drop --restore-state.");
            int index = 0;
            var sequences = run.Tables("sequences", each => (
                Last: new LastRow(
                    each.Text("series") ?? "", each.Number("time") ?? double.NaN, each.Text("label"), each.Numbers("action"))
                {
                    Shift = each.Number("shift") ?? 0,
                },
                Track: new SavedTrack(Count(each, "rows"), Count(each, "steps"), file.Tensors[$"{index++}.tracker"].Bytes)));
            long? origin = run.Text("origin") is { } ticks ? long.Parse(ticks, CultureInfo.InvariantCulture) : null;
            Safetensors.Require(
                sequences.DistinctBy(each => each.Last.Series).Count() == sequences.Length, "a series stands twice");
            var position = new ReadPosition(origin, run.Number("time_step"), [.. sequences.Select(each => each.Last)])
            {
                Timing = run.Flag("uneven") == true ? Timing.Exact : Timing.Auto,
            };
            return new FilterState(position, [.. sequences.Select(each => each.Track)]);
        }));

    private static long Count(Fields sequence, string key) =>
        sequence.Number(key) is >= 1 and < 1e18 and var count ? (long)count : throw sequence.Wrong(key, "a count");
}
