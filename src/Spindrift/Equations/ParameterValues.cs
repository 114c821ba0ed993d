namespace Spindrift.Equations;

/// <summary>
/// The values of one model's equation parameters, in double. What training moves is each value's unbounded distance from its
/// start, so float32 costs a value none of the digits that it was given.
/// </summary>
internal sealed class ParameterValues
{
    private static readonly Lanes NoInputs = new Lanes().Resize(0, 1);

    private readonly ParameterTable table;
    private readonly double[] starts;

    // For each learned value in turn: its parameter, its place there, and what holds its distance.
    private readonly (ParameterTable.Declared Declared, int Entry, Parameter Distance)[] learned;
    private readonly object distancesKey = new();

    public ParameterValues(ParameterTable table)
    {
        this.table = table;
        starts = [.. table.All.SelectMany(declared => declared.Parameter.Values)];
        learned =
        [
            .. from declared in table.All
               where declared.Parameter.IsLearned
               let distance = new Parameter($"parameters.{declared.Parameter.Name}", declared.Parameter.Values.Count, 1, [])
               from entry in Enumerable.Range(0, distance.Rows)
               select (declared, entry, distance),
        ];
        Learned = [.. learned.Select(each => (each.Declared, each.Distance)).Distinct()];
    }

    public IReadOnlyList<(ParameterTable.Declared Declared, Parameter Distance)> Learned { get; }

    /// <summary>All values, worked out once for the current tape. They must not be changed.</summary>
    public double[] Current => Tape.Current.Once(this, this, static self => self.Compute());

    /// <summary>The learned values' distances in one column, on the current tape.</summary>
    public Tensor Distances => Tape.Current.Once(distancesKey, this, static self =>
        self.Learned.Count == 0 ? 0f : Tensor.Stack([.. self.Learned.Select(each => each.Distance.Tensor)]));

    public bool HasPriors => table.Priors.Entries.Count > 0;

    public double LogJacobian =>
        learned.Sum(each => Math.Log(each.Declared.Parameter.SlopeAt(each.Entry, ValueOf(each, shift: 0))));

    public Tensor LogPrior => TapeFormula.Apply(table.Priors, NoInputs, this, Coordinates.Plain).SumRows();

    /// <summary>The same in double, off the tape.</summary>
    public double ExactLogPrior()
    {
        var terms = new Lanes();
        table.Priors.Evaluate(NoInputs, Compute(), terms);
        return Enumerable.Range(0, terms.Rows).Sum(row => terms[row, 0]);
    }

    /// <summary>Each value that training may move now: its row of the distances, its index, and itself shifted.</summary>
    public IEnumerable<(int Row, int Index, double Shifted)> Shifted(double shift) =>
        from each in learned.Index()
        where each.Item.Distance.IsLearned
        select (each.Index, each.Item.Declared.First + each.Item.Entry, ValueOf(each.Item, shift));

    /// <summary>The parameters with their values as they now stand, and strictly within their bounds.</summary>
    public ParameterSpecification[] Describe()
    {
        double[] values = Compute();
        return [.. table.All.Select(declared => declared.Parameter is { IsLearned: true } parameter
            ? parameter with { Values = [.. declared.Entries.Select(index => Inside(values[index], parameter))] }
            : declared.Parameter)];
    }

    /// <summary>Whether training may move any of them.</summary>
    public void SetLearned(bool isLearned)
    {
        foreach ((_, Parameter distance) in Learned)
            distance.IsLearned = isLearned;
    }

    private static double Inside(double value, ParameterSpecification parameter) =>
        Math.Clamp(value, Math.BitIncrement(parameter.Min), Math.BitDecrement(parameter.Max));

    private static double ValueOf((ParameterTable.Declared Declared, int Entry, Parameter Distance) each, double shift) =>
        each.Declared.Parameter.ValueAt(each.Entry, each.Distance[each.Entry] + shift);

    private double[] Compute()
    {
        double[] values = learned.Length == 0 ? starts : [.. starts];
        foreach (var each in learned)
            values[each.Declared.First + each.Entry] = ValueOf(each, shift: 0);
        return values;
    }
}
