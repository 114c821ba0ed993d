namespace Spindrift.Equations;

/// <summary>A line that draws.</summary>
/// <param name="Family">Its distribution.</param>
/// <param name="Arguments">That distribution's arguments.</param>
/// <param name="Index">Its place among the part's draws.</param>
/// <param name="Row">The state or observation that it draws; null for a local value.</param>
internal sealed record DrawLine(Family Family, Term[] Arguments, int Index, int? Row);

/// <summary>
/// One part's statements as terms. What a drawn value stands for is left to the caller, so that the same lines give the
/// sampler, the density and the moments.
/// </summary>
internal sealed class Translation
{
    private readonly EquationText source;
    private readonly PartNames names;
    private readonly Func<DrawLine, Term> valueOf;
    private readonly Scope scope;
    private readonly Dictionary<string, int> rows;
    private readonly HashSet<string> fixedNames;

    public Translation(EquationText source, IReadOnlyList<Statement> statements, PartNames names, Func<DrawLine, Term> valueOf)
    {
        (this.source, this.names, this.valueOf) = (source, names, valueOf);
        scope = new(source, names.Parameters);
        rows = names.Outputs.Index().ToDictionary(output => output.Item, output => output.Index);
        fixedNames = [.. names.States, .. names.Columns.Actions, .. names.Parameters.Names, "dt"];
        Declare();
        Run(statements);
        if (names.Outputs.Where((_, row) => !Sets(row)).Except(names.Optional).FirstOrDefault() is { } unset)
            throw new InputException($"{source.Key} says nothing of {Spelling.Short(unset)}. Add a line like {Example(unset)}");
    }

    /// <summary>The outputs that = or ~ sets, by row.</summary>
    public Dictionary<int, Term> Values { get; } = [];

    /// <summary>The rates of change of those that differential equations set.</summary>
    public SortedDictionary<int, Term> Rates { get; } = [];

    public List<DrawLine> Draws { get; } = [];

    public bool Sets(int row) => Values.ContainsKey(row) || Rates.ContainsKey(row);

    private string Example(string name) => names.Role switch
    {
        Role.Initial => $"{name} ~ normal(0, 1).",
        Role.Dynamics => $"{name}' = {name}.",
        _ => $"{name} = ..., or list it in measurement.ignored.",
    };

    private void Declare()
    {
        InputLayout layout = names.Layout;
        (scope.Values["pi"], scope.Values["t"]) = (Math.PI, new Term.Input(layout.Time));
        if (names.Columns.Time is { } time)
            scope.Values[time] = scope.Values["t"];
        scope.Values["dt"] = new Term.Input(names.Role == Role.Dynamics ? layout.Length : layout.TimeStep);
        scope.Values["steps"] = scope.Values["dt"] / new Term.Input(layout.TimeStep);
        foreach (string name in names.Columns.Observations)
            scope.Unavailable[name] = $"{name} is an observation, which the model explains. To read a column, make it an action.";
        foreach ((int row, string name) in names.States.Concat(names.Columns.Actions).Index())
        {
            scope.Values.Remove(name);
            if (names.Role != Role.Initial || row >= layout.States)
                scope.Values[name] = new Term.Input(row);
            else
                scope.Unavailable[name] = $"{name} has no value yet. Set it on an earlier line.";
        }
    }

    private void Run(IEnumerable<Statement> statements)
    {
        foreach (Statement statement in statements)
        {
            if (statement is not Loop loop)
            {
                Assign((Assignment)statement);
                continue;
            }

            if (fixedNames.Contains(loop.Counter) || !scope.Counters.TryAdd(loop.Counter, 0))
                throw source.Error(loop.At, $"the name {Spelling.Short(loop.Counter)} is taken. Count with another.");
            foreach (int value in loop.Values)
            {
                scope.Spend(loop.At);
                scope.Counters[loop.Counter] = value;
                Run(loop.Body);
            }

            scope.Counters.Remove(loop.Counter);
        }
    }

    private void Assign(Assignment line)
    {
        string name = scope.Spelled(line.Name, line.At);
        if (line.Target == Target.Rate)
            name = name is ['d', _, ..] ? name[1..] : throw source.Error(line.At, "a rate of change is written dx/dt = ...");
        int? row = RowOf(line, name);
        Term value = line.IsDraw ? Draw(line, row) : scope.Resolve(line.Value);
        if (row is { } output)
            (line.Target == Target.Rate ? Rates : (IDictionary<int, Term>)Values)[output] = value;

        if (line.Target == Target.Next)
            scope.NextValues[name] = value;
        else if (row is null || names.Role == Role.Initial)
            scope.Values[name] = value;
        else if (names.Role == Role.Measurement && !line.IsDraw)
            scope.Values.TryAdd(name, value);
    }

    private Term Draw(Assignment line, int? row)
    {
        (Family family, Term[] arguments) = scope.Distribution(line.Value);
        Draws.Add(new(family, arguments, Draws.Count, row));
        return valueOf(Draws[^1]);
    }

    /// <summary>The output that a line sets; null if it names a local value.</summary>
    private int? RowOf(Assignment line, string name)
    {
        bool isOutput = rows.TryGetValue(name, out int row), isDynamics = names.Role == Role.Dynamics;
        string shown = Spelling.Short(name);
        string? problem = line.Target switch
        {
            not Target.Plain when !isDynamics => $"only the dynamics move a state. Write {name} = ...",
            not Target.Plain when !isOutput => $"{shown} is not a state. Add it to columns.states or hidden_states.",
            Target.Rate when line.IsDraw => "a rate of change cannot be drawn. Draw a local value, and use it in the rate.",
            Target.Plain when isOutput && isDynamics => $"{shown} is a state. Set its next value: {name}' = ...",
            _ when isOutput => Sets(row) ? $"{shown} is set twice. Remove one of the lines." : Mixture(line),
            _ when fixedNames.Contains(name) || scope.Counters.ContainsKey(name) => $"the name {shown} is taken. Use another.",
            _ when line.IsDraw && names.Role == Role.Measurement =>
                $"{shown} is no observation, and the measurement can draw nothing else. Make it a state.",
            _ => null,
        };
        return problem is not null ? throw source.Error(line.At, problem) : isOutput ? row : null;
    }

    private string? Mixture(Assignment line) =>
        names.Role == Role.Measurement && Values.Count > 0 && line.IsDraw != Draws.Count > 0
        ? "a measurement that draws has no other noise. Give every observation a ~, or none."
        : null;
}
