namespace Spindrift;

/// <summary>How well data determines a model's learned values.</summary>
/// <remarks>
/// A specified model's values are in the user's units, and its networks are held fixed. A hand-written model's are the entries
/// of its learned parameters. The model's values change while these run, so no other thread may use it.
/// </remarks>
public static class ParameterUncertainty
{
    /// <summary>Standard errors from the curvature of the readings' log-likelihood. The model is left as it was.</summary>
    /// <param name="model">A model that has been fitted to the data.</param>
    /// <param name="sequences">The data. True states are not used.</param>
    /// <param name="seed">The same seed gives the same bits, on any number of threads.</param>
    /// <param name="cancellation">Throws at the next run of the filter.</param>
    public static StandardErrors StandardErrors(
        this StateSpaceModel model, IEnumerable<Sequence> sequences, ulong seed = 0, CancellationToken cancellation = default)
    {
        Corpus data = Admit(model, sequences, usesTrueStates: false, seed);
        return new ObservedInformation(FreeValuesOf(model), data, seed, threads: 0, cancellation).Errors();
    }

    /// <summary>Draws from the posterior, by particle marginal Metropolis-Hastings. The model is left as it was.</summary>
    /// <param name="model">The model. The search for the posterior starts at its present values.</param>
    /// <param name="sequences">The data.</param>
    /// <param name="options">What to do differently.</param>
    /// <param name="cancellation">Returns the draws so far, or throws if there are none.</param>
    public static ParameterDraws SampleParameters(
        this StateSpaceModel model, IEnumerable<Sequence> sequences, SamplingOptions? options = null,
        CancellationToken cancellation = default)
    {
        options ??= new();
        if (model is SpecifiedModel && options.LogPrior is not null)
            throw new InputException("A specified model has its priors in its specification. Leave LogPrior out.");
        Corpus data = Admit(model, sequences, options.UsesTrueStates, options.Seed);
        Func<StateSpaceModel>? rebuild =
            model is SpecifiedModel own ? () => SpecifiedModel.Build(own.Specification, own.Units) : options.Rebuild;
        Func<FreeValues>? copy = rebuild is null ? null : () => FreeValuesOf(Like(model, rebuild()));
        return new ParticleMetropolis(FreeValuesOf(model), copy, data, options, cancellation).Run();
    }

    internal static FreeValues FreeValuesOf(StateSpaceModel model)
    {
        IEnumerable<NamedValue> Now() =>
            model is SpecifiedModel specified ? NamedValue.Of(specified.Describe()) : NamedValue.Of(model.Parameters);
        string[] names = [.. Now().SelectMany(value => value.Entries).Select(entry => entry.Name)];
        return new(model, names, () => [.. Now().SelectMany(value => value.Values)]);
    }

    private static Corpus Admit(StateSpaceModel model, IEnumerable<Sequence> sequences, bool usesTrueStates, ulong seed)
    {
        Corpus data = Corpus.Of(sequences.Select(sequence => usesTrueStates ? sequence : sequence with { States = null }));
        if (data.Local.FirstOrDefault() is not { Length: > 0 } first)
            throw new InputException("There are no rows of data. Give at least one sequence, and no empty one.");
        model.Prepare(first.ActionAt(first.Length - 1).Length, seed);
        foreach (Sequence sequence in data.Local)
            model.Check(sequence);
        return data;
    }

    private static StateSpaceModel Like(StateSpaceModel model, StateSpaceModel copy)
    {
        copy.Prepare(model.Units.Actions.Count, seed: 0);
        copy.TimeStep = model.TimeStep;
        static IEnumerable<(string, int)> Layout(StateSpaceModel of) => of.Parameters.Select(each => (each.Name, each.Count));
        if (!Layout(model).SequenceEqual(Layout(copy)) || model.Parameters.Intersect(copy.Parameters).Any(each => each.IsLearned))
            throw new InputException("Rebuild must make the same model with parameters of its own. Create them inside it.");
        foreach ((Parameter source, Parameter target) in model.Parameters.Zip(copy.Parameters))
        {
            target.Set(source.ToArray());
            target.IsLearned = source.IsLearned;
        }

        return copy;
    }
}
