namespace Spindrift.IO;

/// <summary>A model's run over held-out sequences. Its warnings are the run's totals, since its steps have no lines.</summary>
internal sealed record Evaluation(Scorecard Scores, Sketch Sketch, IReadOnlyList<string> Warnings)
{
    public static Evaluation Of(SpecifiedModel model, IReadOnlyList<Sequence> whole, int? window, FilterOptions options)
    {
        Sequence[] sequences = [.. whole.SelectMany(sequence => sequence.Windows(window ?? sequence.Length))];
        var quiet = new WarningLog();
        var evaluation = new Evaluation(new(model, "held-out data", quiet, startsFromTruth: false), new(model), []);
        foreach ((int index, Estimates estimates) in model.Filter(sequences, options).Index())
        {
            for (int step = 0; step < sequences[index].Length; step++)
            {
                Answer answer = Answer.Of(sequences[index], estimates, step) with { Sequence = index };
                evaluation.Scores.Add(answer);
                evaluation.Sketch.Add(answer);
            }
        }
        int named = quiet.Count;
        evaluation.Scores.Finish();
        return evaluation with { Warnings = [.. quiet.Skip(named)] };
    }
}
