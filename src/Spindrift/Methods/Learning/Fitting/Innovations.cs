namespace Spindrift;

/// <summary>
/// The Gaussian filter's errors in predicting each reading, and each true state that the data has. For a linear-Gaussian
/// model they make up the exact likelihood.
/// </summary>
internal sealed class Innovations(Corpus corpus) : IResiduals
{
    private readonly Sequence[] sequences = [.. corpus.Local];

    public int Blocks => sequences.Length;

    /// <summary>The sequence with one draw of its unknown states, given all of its readings and known states.</summary>
    public static Sequence WithDrawnStates(SpecifiedModel model, Sequence sequence, Tape tape)
    {
        var links = new BackwardStep[sequence.Length];
        GaussianFilter filter =
            Run(model, sequence, tape, new(outlier: 0), (step, own) => links[step] = own.Link(new(model.StateSize)));
        double[] state = [.. filter.Mean];
        double[][] states = new double[sequence.Length][];
        ColumnMatrix root = new ColumnMatrix().Set(filter.Root), scratch = new();
        for (int step = sequence.Length - 1; step >= 0; step--)
        {
            root.AddProduct([.. Enumerable.Range(0, root.Columns).Select(_ => tape.Random.NextNormal())], state);
            model.Angles.Normalise(state);
            states[step] = [.. state.Select((value, row) => model.Units.States.ToUser(row, value))];
            if (step > 0)
                links[step].Apply(state, root.Clear(state.Length, state.Length), model.Angles, scratch);
        }

        return sequence with { States = states };
    }

    public void Evaluate(SpecifiedModel model, int block, Tape tape, Residuals into) =>
        Run(model, sequences[block], tape, into, null);

    private static GaussianFilter Run(
        SpecifiedModel model, Sequence sequence, Tape tape, Residuals into, Action<int, GaussianFilter>? afterStep)
    {
        var pass = new GaussianPass(model, sequence, tape);
        for (int step = 0; step < sequence.Length; step++)
        {
            pass.Step(step);
            into.Add(pass.Filter.Tried.Scored);
            if (step == 0)
                continue;
            if (pass.Truth.AsSpan().ContainsAnyExcept(double.NaN))
                into.Add(pass.Filter.See(pass.Truth, NoiseFloors.OfEquations));
            afterStep?.Invoke(step, pass.Filter);
        }

        return pass.Filter;
    }
}
