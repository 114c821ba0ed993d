using System.Globalization;

namespace Spindrift;

/// <summary>The mean of one state or reading: a fixed form, plus terms that each have a coefficient.</summary>
/// <param name="Form">An expression; "0" for none.</param>
internal sealed record Equation(string Form)
{
    /// <summary>Those that the form names.</summary>
    public IReadOnlyList<ParameterSpecification> Parameters { get; init; } = [];

    /// <summary>In the dynamics, they add up to the change over one time step.</summary>
    public IReadOnlyList<(Feature Term, double Coefficient)> Terms { get; init; } = [];

    /// <summary>Whether later candidates must leave its terms alone.</summary>
    public bool IsFinal { get; init; }

    /// <summary>What it misses on each row of the table, over one time step. Empty if it was not fitted to them.</summary>
    public double[] Errors { get; init; } = [];

    /// <summary>That of its noise over one time step.</summary>
    public double Variance { get; init; }

    /// <summary>What the noise's deviation is multiplied by, if it varies.</summary>
    public string? Spread { get; init; }

    public (double Low, double High) Bounds { get; init; } = (double.NegativeInfinity, double.PositiveInfinity);

    /// <summary>Lines that take the place of the mean and its Gaussian noise, if there are any.</summary>
    public string? Lines { get; init; }

    /// <summary>A number as equations write it, with no more digits than were asked for.</summary>
    public static string Number(double value, int digits = 15) =>
        double.Parse(value.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture)
            .ToString(CultureInfo.InvariantCulture);

    public static string Minus(string text, double value) =>
        value == 0 ? text : $"{text} {(value > 0 ? "-" : "+")} {Number(Math.Abs(value))}";

    /// <summary>The same with a hidden error added, which takes over some of its noise.</summary>
    /// <param name="error">The expression to add.</param>
    /// <param name="steps">In the dynamics, the interval that it is a rate over.</param>
    /// <param name="variance">The noise that it explains.</param>
    public Equation Plus(string error, string? steps, double variance) => this with
    {
        Form = (Form == "0" ? "" : $"{Form} + ") + error + (steps is null ? "" : $" * {steps}"),
        IsFinal = true,
        Variance = Math.Max(Variance - variance, 0.03 * Variance),
    };

    public Equation WithErrors(double[] errors) => this with { Errors = errors, Variance = Series.RobustMeanSquare(errors) };
}
