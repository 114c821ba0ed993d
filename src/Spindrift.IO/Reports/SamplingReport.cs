using MathNet.Numerics.Statistics;

namespace Spindrift.IO;

/// <summary>The summary of a posterior's draws, and the page of their traces and histograms.</summary>
internal static class SamplingReport
{
    private const int MostPoints = 400, Bins = 40, Colours = 6;

    public static string[] Header => ["parameter", "median", "5%", "95%", "R-hat", "effective size"];

    public static string[][] Rows(ParameterDraws draws) => [.. draws.Parameters.Select(string[] (each) =>
    [
        each.Name, UserText.Figure(each.Median), UserText.Figure(each.Lower), UserText.Figure(each.Upper),
        UserText.Figure(each.RHat, "F3"), UserText.Figure(each.EffectiveSize, "F0"),
    ])];

    public static List<string> Lines(ParameterDraws draws)
    {
        double[][] chains = draws.Parameters[0].Chains;
        string of = draws.UsedTrueStates ? "the readings and the true states" : "the readings";
        return
        [
            $"{UserText.Count(chains.Length, "chain")} of {UserText.Count(chains[0].Length, "draw")}; "
                + $"{UserText.Figure(100 * draws.Acceptance, "F0")}% of proposals were accepted.",
            draws.Particles is { } particles
                ? $"The log-likelihood of {of} is by {UserText.Count(particles, "particle")}, with a standard deviation of "
                    + $"{UserText.Figure(draws.LogLikelihoodDeviation, "F2")}."
                : $"The likelihood of {of} is exact.",
            .. draws.Parameters.Any(each => each.Name.Contains(".covariance[", StringComparison.Ordinal))
                ? ["The prior of a covariance is flat on the logarithms of its scales."]
                : Array.Empty<string>(),
        ];
    }

    public static Page Of(string data, ParameterDraws draws, IEnumerable<string> warnings)
    {
        var page = new Page($"Parameters given {Path.GetFileName(data)}");
        page.Table(Header, Rows(draws));
        Lines(draws).ForEach(page.Paragraph);
        page.Warnings([.. warnings]);
        page.Heading("Traces and histograms");
        page.Paragraph("Each chain has its own colour. Chains that have mixed overlap, and do not drift.");
        page.Charts(draws.Parameters.SelectMany(IEnumerable<Chart> (each) => [Trace(each), Histogram(each)]));
        return page;
    }

    private static Chart Trace(SampledParameter parameter)
    {
        int length = parameter.Chains[0].Length, stride = (length + MostPoints - 1) / MostPoints;
        int[] steps = [.. Enumerable.Range(0, length).Where(step => step % stride == 0)];
        var chart = new Chart(parameter.Name, "draw");
        foreach ((int index, double[] chain) in parameter.Chains.Index())
            chart.Line("", $"c{index % Colours}", [.. steps.Select(step => step + 1.0)], [.. steps.Select(step => chain[step])]);
        return chart;
    }

    /// <summary>A few far draws would squeeze the rest into one bin, so the outer hundredth is left out.</summary>
    private static Chart Histogram(SampledParameter parameter)
    {
        double[] all = [.. parameter.Chains.SelectMany(chain => chain)], shares = new double[Bins];
        double low = all.Quantile(0.005), width = Math.Max((all.Quantile(0.995) - low) / Bins, double.Epsilon);
        foreach (double place in all.Select(value => (value - low) / width).Where(place => place is >= 0 and < Bins))
            shares[(int)place] += 100.0 / all.Length;
        double[] edges = [.. Enumerable.Range(0, 2 * Bins).Select(corner => low + (corner + 1) / 2 * width)];
        double top = shares.Max();
        return new Chart("", parameter.Name)
            .Band("% of draws", edges, new double[edges.Length], [.. edges.Select((_, corner) => shares[corner / 2])])
            .Line("median", "c1", [parameter.Median, parameter.Median], [0, top])
            .Line("90% interval", "ideal",
                [parameter.Lower, parameter.Lower, double.NaN, parameter.Upper, parameter.Upper], [0, top, 0, 0, top]);
    }
}
