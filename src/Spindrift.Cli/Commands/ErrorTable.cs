using Spindrift.IO;

namespace Spindrift.Cli;

/// <summary>Shows a model's learned values with their standard errors.</summary>
internal static class ErrorTable
{
    private const int MostRows = 40;

    public static void Print(Terminal terminal, StandardErrors errors)
    {
        terminal.Print(["learned", "value", "standard error"],
            errors.Estimates.Take(MostRows).Select(IReadOnlyList<string> (each) =>
                [
                    each.Name, UserText.Figure(each.Value, Digits(each.Value, each.StandardError)),
                    UserText.Figure(each.StandardError, "G4"),
                ]));
        if (errors.Estimates.Count > MostRows)
            terminal.Print($"`inspect --json` has the other {errors.Estimates.Count - MostRows}.");
        terminal.Print(errors.Note);
    }

    /// <summary>Six, or as many as it takes to reach the error.</summary>
    private static string Digits(double value, double? error) =>
        error > 0 ? $"G{(int)Math.Clamp(Math.Log10(Math.Abs(value) / error.Value) + 3, 6, 15)}" : "G6";
}
