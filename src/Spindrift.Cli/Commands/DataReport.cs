using System.Text.Json.Nodes;
using Spindrift.IO;

namespace Spindrift.Cli;

/// <summary>Prints what <c>inspect</c> finds in data.</summary>
internal static class DataReport
{
    public static void Print(Invocation call, string path)
    {
        Terminal terminal = call.Terminal;
        ReadRequest request = DataOptions.Request(call);
        DataSummary data = call.Context.Abandonable(() => new DataSummary(path, request.Over(new()), request.Format));
        terminal.Warnings.Add(data.Notes);
        IEnumerable<string> format = DataOptions.ForFormat.SelectMany(option =>
            call.Parsed.GetResult(option)?.Tokens is [var given] ? new[] { option.Name, given.Value } : []);
        string[]? arguments =
            data.Advice is null ? null : ["train", .. data.Advice.Arguments(), .. format, "--out", "model.safetensors"];
        string? command = arguments is null ? null : "spindrift " + string.Join(' ', arguments.Select(Quoted));
        if (call.WantsJson)
        {
            terminal.Print(new JsonObject
            {
                ["tables"] = new JsonArray([.. data.Tables.Select(Json)]),
                ["command"] = command,
                ["arguments"] = arguments is null ? null : JsonText.List(arguments),
                ["warnings"] = JsonText.List(terminal.Warnings),
            });
            return;
        }

        data.Tables.ForEach(table => Print(terminal, table));
        if (command is null)
        {
            terminal.Print("No train command would run on this as it stands; the warnings say why.");
            return;
        }

        string leftOut = data.Advice!.LeftOut > 0 ? $" It leaves out {UserText.Count(data.Advice.LeftOut, "column")}." : "";
        terminal.Print($"A command to start from.{leftOut} True states belong in --state, and known inputs in --action.");
        terminal.Print($"  {command}");
    }

    private static void Print(Terminal terminal, TableSummary table)
    {
        terminal.Print($"{table.Name}: {UserText.Count(table.Rows, "row")}, {UserText.Count(table.Columns.Count, "column")}"
            + (table.Series is null ? "" : $", {UserText.Count(table.Sequences, "sequence")} by {UserText.Quote(table.Series)}"));
        terminal.Print(table.Timeline is { } timeline ? Describe(timeline) : "No column of times, so each row is one step.");
        terminal.Print(["column", "kind", "missing", "min", "max", "mean", "sd", "interval", "remarks"], table.Columns.Select(
            IReadOnlyList<string> (column) =>
            [
                column.Name, Word(column.Kind), $"{column.Missing}",
                .. new[] { column.Least, column.Greatest, column.Mean, column.Deviation, column.Interval }
                    .Select(figure => UserText.Figure(figure, "G6")),
                string.Join("; ", column.Remarks),
            ]));
        terminal.Print();
    }

    private static string Describe(Timeline time)
    {
        string Span(double? length) => UserText.Figure(length, "G6") + (time.HoldsDates ? " s" : "");
        string?[] facts =
        [
            $"Time {UserText.Quote(string.Join(',', time.Columns))} runs from {time.First} to {time.Last}",
            time.Interval is null ? null
                : (time.IsEven ? "in steps of " : "at uneven intervals, typically ") + Span(time.Interval)
                + (time is { HoldsDates: true, Interval: < 1 } ? $" ({UserText.Figure(1 / time.Interval, "G4")} Hz)" : ""),
            time.Gaps == 0 ? "with no gaps" : $"with {UserText.Count(time.Gaps, "gap")} of up to {Span(time.Longest)}",
            time.Repeats == 0 ? null : UserText.Count(time.Repeats, "repeated time"),
            time.Backwards == 0 ? null : $"{UserText.Count(time.Backwards, "row")} out of order",
        ];
        return string.Join(", ", facts.OfType<string>()) + ".";
    }

    private static JsonObject Json(TableSummary table) => new()
    {
        ["name"] = table.Name,
        ["rows"] = table.Rows,
        ["series"] = table.Series,
        ["sequences"] = table.Sequences,
        ["time"] = table.Timeline is not { } time ? null : new JsonObject
        {
            ["column"] = string.Join(',', time.Columns),
            ["first"] = time.First,
            ["last"] = time.Last,
            ["interval"] = time.Interval,
            ["even"] = time.IsEven,
            ["gaps"] = time.Gaps,
            ["longest_interval"] = time.Longest,
            ["repeated"] = time.Repeats,
            ["out_of_order"] = time.Backwards,
        },
        ["columns"] = new JsonArray([.. table.Columns.Select(column => new JsonObject
        {
            ["name"] = column.Name,
            ["kind"] = Word(column.Kind),
            ["missing"] = column.Missing,
            ["min"] = column.Least,
            ["max"] = column.Greatest,
            ["mean"] = column.Mean,
            ["sd"] = column.Deviation,
            ["interval"] = column.Interval,
            ["missing_codes"] = JsonText.List(column.Codes),
            ["remarks"] = JsonText.List(column.Remarks),
        })]),
    };

    private static string Word(ColumnKind kind) => kind.ToString().ToLowerInvariant();

    // For a POSIX shell. Names come from a file, so nothing in them may be left for the shell to run.
    public static string Quoted(string word) => word.All(letter => char.IsLetterOrDigit(letter) || "_-+.,/=:@%".Contains(letter))
        ? word
        : $"'{word.Replace("'", @"'\''")}'";
}
