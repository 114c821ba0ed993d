namespace Spindrift.IO;

/// <summary>The pages that --report writes.</summary>
internal static class Reports
{
    private const int MostForecasts = 6, MostCurves = 12;

    public static Page Tracking(string verb, string data, Scorecard scores, Sketch sketch, IEnumerable<string> warnings)
    {
        var page = new Page($"{verb} {Names([data])}");
        scores.Lines().ForEach(page.Paragraph);
        page.Warnings([.. warnings]);
        TrackSections.Add(page, scores, sketch);
        AddStructure(page, sketch.Model);
        return page;
    }

    public static Page Forecasting(
        string path, SpecifiedModel model, Dataset data, Forecast[] forecasts, Func<int, double[]> intervals,
        IEnumerable<string> warnings)
    {
        var page = new Page($"Forecast from {Names([path])}");
        page.Warnings([.. warnings]);
        if (forecasts.Length > MostForecasts)
            page.Paragraph($"The first {MostForecasts} of {forecasts.Length:N0} sequences are drawn.");
        foreach ((int index, Forecast forecast) in forecasts.Take(MostForecasts).Index())
        {
            SequenceOrigin origin = data.Origins[index];
            page.Heading(origin.Series is { } series ? $"Forecast for series {series}" : "Forecast");
            page.Paragraph($"Step 0 is the last row{(origin.Future is { } clock ? $", at {clock.After(0)}" : "")}. "
                + "Each reading to come should lie inside the band 9 times in 10.");
            ForecastSection.Add(page, model.Columns.Observations, data.Sequences[index], intervals(index), forecast.Observations);
        }

        AddStructure(page, model);
        return page;
    }

    public static Page Training(
        string[] data, LearningResult result, Evaluation evaluation, FreeRun? freeRun, IEnumerable<string> warnings)
    {
        var page = new Page($"Training on {Names(data)}");
        page.Paragraph(result.Summary);
        page.Warnings([.. warnings]);
        if (result.Validation.Candidates is [_, ..])
        {
            page.Heading("What was tried");
            page.Table(ValidationTable.Header(result), [.. ValidationTable.Rows(result)]);
            if (ValidationTable.Footnote(result) is { } note)
                page.Paragraph(note);
        }

        page.Heading("On the validation data");
        page.Paragraph(result.Validation.IsHeldOut
            ? "This is the model as it was before it learned from these rows. They helped to choose it, so new data may score a "
                + "little worse."
            : "No rows were held out, so these are the ones that the model learned from. New data may score worse.");
        evaluation.Scores.Lines().ForEach(page.Paragraph);
        if (freeRun is not null)
            FreeRunSections.Add(page, result.Model.Columns.Observations, freeRun);
        TrackSections.Add(page, evaluation.Scores, evaluation.Sketch);
        AddCurves(page, [.. LearningCurves.Of(result.History)]);
        AddStructure(page, result.Model);
        return page;
    }

    public static Page Model(string name, SpecifiedModel model)
    {
        var page = new Page(Names([name]));
        AddStructure(page, model);
        return page;
    }

    /// <summary>The rows come best first.</summary>
    public static Page Comparing(
        string[] data, string caption, string[] header, string[][] cells, IReadOnlyList<MethodResult> rows,
            IEnumerable<string> warnings)
    {
        var page = new Page($"Methods compared on {Names(data)}");
        MethodResult best = rows.First(row => row.Refusal is null);
        (LearningResult result, Evaluation evaluation) = best.Detail!.Value;
        page.Table(header, cells);
        page.Paragraph(caption);
        page.Warnings([.. warnings]);
        page.Heading($"The best: {best.Method.Name()}");
        page.Paragraph(result.Summary);
        TrackSections.Add(page, evaluation.Scores, evaluation.Sketch);
        AddCurves(page, [.. rows.SelectMany(row =>
            LearningCurves.Of(row.History, $"{row.Method.Name()}: ").TakeLast(1))]);
        return page;
    }

    private static string Names(string[] paths) =>
        string.Join(", ", paths.Take(3).Select(Path.GetFileName)) + (paths.Length > 3 ? $" and {paths.Length - 3} more" : "");

    private static void AddCurves(Page page, Chart[] curves)
    {
        page.Heading("Learning curves");
        page.Paragraph(curves.Length == 0
            ? "The model was fitted directly, with no updates to draw."
            : "Lower is better. Each stage keeps the parameters that did best on held-out data, which may be scored by "
                + "another measure than the loss. A part that stands more than once was tried in several forms.");
        if (curves.Length > MostCurves)
            page.Paragraph($"These are the last {MostCurves} of {curves.Length} stages.");
        page.Charts([.. curves.TakeLast(MostCurves)]);
    }

    private static void AddStructure(Page page, SpecifiedModel model)
    {
        page.Heading("The model");
        page.Table([], [.. Structure.Of(model).Select(line => (string[])[line.Part, line.Words])]);
    }
}
