namespace Spindrift;

/// <summary>
/// p(reported state | readings and actions so far), learned directly: the mean of a few recurrent networks, and a flow for its
/// errors. It needs no dynamics and no first state, but it knows only the places that it was trained on.
/// </summary>
internal sealed class Locator
{
    /// <summary>The rows after which a cold start no longer shows in its estimates.</summary>
    public const int WarmUp = 64;

    /// <summary>Intervals that differ by less than about this share are alike.</summary>
    private const double IntervalSpread = 0.25;

    private readonly Embedding readings, states;

    public Locator(Embedding readings, int actions, Embedding states, int stateCount, int members, int size, int averaged)
    {
        (this.readings, this.states) = (readings, states);
        Inputs = new("locator.inputs", readings.Size + 1 + actions);
        Outputs = new("locator.outputs", states.Size);
        Absences = new("locator.absences", readings.Size);
        Recent = new(Inputs.Count, readings.Size, averaged);
        Members = [.. Enumerable.Range(0, members).Select(index =>
            new LocatorNetwork($"locator.{index}", size, Recent, states.Size))];
        Noise = new("locator.noise", stateCount);
    }

    /// <summary>Its weight in the reported belief.</summary>
    public double Share { get; init; }

    /// <summary>A factor on the width of its bands.</summary>
    public double Spread { get; init; } = 1;

    /// <summary>Of the embedded readings, then the interval, then the actions.</summary>
    public Standardiser Inputs { get; }

    /// <summary>Of the embedded state.</summary>
    public Standardiser Outputs { get; }

    public Absences Absences { get; }

    public RecentInputs Recent { get; }

    public LocatorNetwork[] Members { get; }

    public LocatorNoise Noise { get; }

    /// <summary>The inputs that are readings.</summary>
    public int Readings => readings.Size;

    /// <summary>Until it is, filters do without it.</summary>
    public bool IsTrained => Outputs.IsFitted;

    /// <summary>All its parameters. Only its own training marks them as learned, and only while that lasts.</summary>
    public IReadOnlyList<Parameter> Parameters { get; private set; } = [];

    /// <summary>The rows of <see cref="Context"/>.</summary>
    public int ContextSize => Outputs.Count + 1 + Readings;

    /// <summary>Lays out a row that is in the model's units as inputs, not yet standardised.</summary>
    public void Lay(ReadOnlySpan<double> observation, ReadOnlySpan<double> action, double interval, Span<double> inputs)
    {
        readings.Embed(observation, inputs);
        inputs[Readings] = Math.Log(1 + interval);
        action.CopyTo(inputs[(Readings + 1)..]);
    }

    public void Embed(ReadOnlySpan<double> state, Span<double> outputs) => states.Embed(state, outputs);

    /// <summary>Notes what the training data covers, given each sequence's inputs and all the embedded states.</summary>
    public void FitRanges(double[][][] inputs, double[][] outputs)
    {
        Inputs.Fit([.. inputs.SelectMany(rows => rows)], column => column == Readings ? IntervalSpread : 0);
        Outputs.Fit(outputs, _ => 0);
        Absences.Fit(inputs);
    }

    /// <summary>The state, in the model's units, that one column of standardised outputs stands for.</summary>
    public void Recover(Tensor outputs, int column, Span<double> state)
    {
        Span<double> embedded = stackalloc double[outputs.Rows];
        for (int row = 0; row < embedded.Length; row++)
            embedded[row] = Outputs.Restore(row, outputs[row, column]);
        states.Recover(embedded, state);
    }

    /// <summary>What the size of the errors depends on.</summary>
    public Tensor Context(Tensor outputs, Tensor recent) => Tensor.Stack(outputs, recent[Recent.Freshness]);

    /// <summary>Runs each part once on the current tape, which draws the weights and finds the parameters.</summary>
    public void Trace()
    {
        foreach (LocatorNetwork network in Members)
            network.Parameters = UsedBy(() => network.Step(Zeros(network.Size), Zeros(Recent.Size)));
        Noise.Parameters = UsedBy(() => Noise.LogDensity(Zeros(Noise.Shape.Dimension), Zeros(ContextSize)));
        Parameters =
        [
            .. Members.SelectMany(network => network.Parameters), .. Noise.Parameters,
            .. Inputs.Parameters, .. Outputs.Parameters, Absences.Usual,
        ];
        foreach (Parameter parameter in Parameters)
        {
            Tape.Current.Use(parameter);
            parameter.IsLearned = false;
        }
    }

    private static Tensor Zeros(int rows) => Tensor.Filled(rows, 1, 0);

    private static Parameter[] UsedBy(Action run)
    {
        int known = Tape.Current.Parameters.Count;
        run();
        return [.. Tape.Current.Parameters.Skip(known)];
    }
}
