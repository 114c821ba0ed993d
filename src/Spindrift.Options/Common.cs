using System.CommandLine;
using System.Globalization;
using Spindrift.IO;

namespace Spindrift.Options;

/// <summary>The options that many commands share, and makers of options that check their own values.</summary>
internal static class Common
{
    public static Option<ulong> Seed { get; } = Checked<ulong>(
        "--seed", "N", "Seeds the random numbers; 0 by default. One seed gives the same bits on any number of threads.",
        "a whole number, 0 or more", text => (ulong.TryParse(text, CultureInfo.InvariantCulture, out ulong seed), seed));

    public static Option<int?> Threads { get; } =
        Count("--threads", "The threads to use; 0, the default, is every core.", 0, 1024);

    public static Option<bool> Json { get; } = Flag("--json", "Print one JSON object and nothing else.");

    public static Option<bool> Mpi { get; } = Flag("--mpi", "Share the work among the processes that mpiexec starts.");

    public static Argument<string> Model { get; } =
        new("MODEL") { Description = "A trained model, or a TOML specification whose values are all given." };

    public static Option<string> Table { get; } = Text("--out", "CSV", "The table to write; standard output by default.");

    public static Option<string> Report { get; } = Text("--report", "FILE.html", "Also write a page of charts and warnings.");

    public static Option<bool> StartFromTruth { get; } =
        Flag("--start-from-truth", "Start each sequence or window at its true state.");

    public static Option<string> Actions(string otherwise) =>
        Text("--actions", "FILE", $"A table of the model's actions, a row for each step. By default {otherwise}.");

    public static Option<T> Required<T>(Option<T> option)
    {
        option.Required = true;
        return option;
    }

    public static Option<bool> Flag(string name, string description) =>
        new(name) { Description = description, Arity = ArgumentArity.Zero };

    public static Option<string> Text(string name, string value, string description) =>
        Checked<string>(name, value, description, $"a {value}", text => (text.Length > 0 && text is not ['-', '-', ..], text));

    /// <summary>A whole number within bounds; null where it is not given.</summary>
    public static Option<int?> Count(string name, string description, int least = 1, int most = 1_000_000_000) => Checked<int?>(
        name, "N", description, $"a whole number from {least} to {most}",
        text => (int.TryParse(text, CultureInfo.InvariantCulture, out int count) && count >= least && count <= most, count));

    public static Option<double?> Number(string name, string description, double least, double most = double.MaxValue) =>
        Checked<double?>(
            name, "X", description, most == double.MaxValue ? $"a number, {least} or more" : $"a number from {least} to {most}",
            text => (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double x)
                && x >= least && x <= most, x));

    /// <summary>One of some words, in any letter case; null where it is not given.</summary>
    public static Option<string> Choice(string name, string description, IReadOnlyList<string> words) => Checked<string>(
        name, "NAME", $"{description} One of {string.Join(", ", words)}.", $"one of {string.Join(", ", words)}",
        text => (words.Contains(text.ToLowerInvariant()), text.ToLowerInvariant()));

    /// <summary>Names between commas. The option may be repeated.</summary>
    public static Option<string[]> Names(string name, string description, string value = "A,B") => new(name)
    {
        Description = description,
        HelpName = value,
        Arity = ArgumentArity.OneOrMore,
        CustomParser = given => [.. given.Tokens.SelectMany(token => token.Value.Split(',', StringSplitOptions.TrimEntries))],
    };

    /// <summary>Numbers between commas. The option may be repeated.</summary>
    public static Option<double[]> Numbers(string name, string description) => new(name)
    {
        Description = description,
        HelpName = "X,Y",
        Arity = ArgumentArity.OneOrMore,
        CustomParser = given => [.. given.Tokens.SelectMany(token => token.Value.Split(',')).Select(text =>
        {
            if (!NumberParser.TryParsePlain(text, out double number))
                given.AddError($"{name} cannot be {UserText.Quote(text)}. Give numbers between commas.");
            return number;
        })],
    };

    public static Option<T> Checked<T>(
        string name, string value, string description, string wanted, Func<string, (bool IsValid, T Value)> parse) => new(name)
        {
            Description = description,
            HelpName = value,
            Arity = ArgumentArity.ExactlyOne,
            CustomParser = given =>
            {
                (bool isValid, T result) = parse(given.Tokens[0].Value);
                if (!isValid)
                    given.AddError($"{name} cannot be {UserText.Quote(given.Tokens[0].Value)}. Give {wanted}.");
                return result;
            },
        };
}
