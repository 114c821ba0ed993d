namespace Spindrift;

/// <summary>Finds the parameters that a model written in code uses only at some steps, or only in some states.</summary>
internal sealed class ParameterSearch(StateSpaceModel model, ulong seed)
{
    private const int MostRows = 20_000;

    private readonly HashSet<Parameter> known = [.. model.Parameters];
    private readonly Lock noting = new();
    private readonly Dictionary<Parameter, (long Order, Visit Visit)> missed = [];

    /// <summary>
    /// Runs the model at the rows of the data, the longest sequences first. One thread does it, because a network draws its
    /// weights at its first use.
    /// </summary>
    public static void VisitRows(StateSpaceModel model, Corpus corpus, ulong seed)
    {
        var tape = new Tape { Random = new(~seed), IsRecording = false };
        using Tape.Scope scope = tape.Activate();
        int rows = 0;
        foreach (Sequence sequence in corpus.Local.OrderByDescending(each => each.Length).TakeWhile(_ => rows < MostRows))
        {
            for (int step = 0; step < sequence.Length; step++, rows++)
            {
                tape.Rewind();
                Tensor zeros = Tensor.Filled(model.StateSize, 3, 0);
                model.Explore(Visit.Of(StepInput.Read(sequence, step, model), zeros, zeros));
            }
        }
    }

    /// <summary>Notes a step of training at which the tape met parameters from <paramref name="first"/> on.</summary>
    /// <param name="first">How many the tape knew before the step.</param>
    /// <param name="order">The run's place among all runs. The earliest is kept, whichever thread comes first.</param>
    /// <param name="input">The step's row.</param>
    /// <param name="step">What came of it.</param>
    public void Note(int first, long order, StepInput input, Stepped step)
    {
        foreach (Parameter parameter in Tape.Current.Parameters.Skip(first).Where(each => !known.Contains(each)))
        {
            lock (noting)
            {
                if (!missed.TryGetValue(parameter, out var earlier) || order < earlier.Order)
                    missed[parameter] = (order, Visit.Of(input, step.Previous ?? step.Drawn, step.Cloud.Particles));
            }
        }
    }

    /// <summary>Gives the model the parameters that training came across. Returns whether any is to be learned.</summary>
    public bool AddMissed()
    {
        using Tape.Scope scope = new Tape { Random = new(~seed), IsRecording = false }.Activate();
        foreach ((_, Visit visit) in missed.Values.OrderBy(each => (each.Order, each.Visit.Step)))
            model.Explore(visit);
        return model.Parameters.Any(parameter => parameter.IsLearned && !known.Contains(parameter));
    }

    /// <summary>The learned parameters that training met, and the model still lacks.</summary>
    public IEnumerable<Parameter> Lost =>
        missed.Keys.Except(model.Parameters).Where(each => each.IsLearned).OrderBy(each => each.Name, StringComparer.Ordinal);
}
