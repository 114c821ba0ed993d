using static System.FormattableString;

namespace Spindrift;

/// <summary>Turns what the steps of a run confess into warnings, in plain words and each with its remedy.</summary>
/// <param name="model">The model.</param>
/// <param name="warn">Takes each warning: the first few faults as they begin, and the totals at the end.</param>
internal sealed class Diagnostics(StateSpaceModel model, Action<string> warn)
{
    private const int MostNamed = 10;

    private static readonly Doubts[] Kinds = Enum.GetValues<Doubts>();

    private readonly long[] setAside = new long[model.Measurement.Dimension];
    private readonly (long Step, SensorFault Reason)[] lastSetAside = new (long, SensorFault)[model.Measurement.Dimension];
    private readonly Dictionary<Doubts, long> doubts = Kinds.ToDictionary(doubt => doubt, _ => 0L);
    private long steps, lastLost = -1, named;
    private Doubts told;

    /// <summary>The steps at which some reading was set aside.</summary>
    public long IgnoredObservations { get; private set; }

    public long Restarts { get; private set; }

    /// <summary>The steps at which the filter was lost, or had only just found the state again.</summary>
    public long LostSteps { get; private set; }

    /// <summary>The warnings of a whole sequence's estimates.</summary>
    public static string[] Of(StateSpaceModel model, Sequence sequence, Estimates estimates)
    {
        List<string> warnings = [];
        var diagnostics = new Diagnostics(model, warning => warnings.Add(Capitalised(warning)));
        foreach ((int step, StepHealth health) in estimates.Health.Index())
            diagnostics.Add(health, step, static step => $"step {step}");
        diagnostics.Finish(sequence.States is null ? null : Accuracy.Of(model, [sequence], [estimates]));
        return [.. warnings];
    }

    /// <summary>A warning as a sentence of its own, where no "warning:" comes before it.</summary>
    public static string Capitalised(string warning) => char.ToUpperInvariant(warning[0]) + warning[1..];

    /// <summary>Counts a step. Its place is put into words only if a warning needs them.</summary>
    public void Add<TPlace>(StepHealth health, TPlace place, Func<TPlace, string> where)
    {
        steps++;
        if (health.IsSound)
            return;
        if (health.Doubts.HasFlag(Doubts.FarStart) && doubts[Doubts.FarStart] == 0)
        {
            warn($"{where(place)}: the first readings lie far outside the model's initial distribution, so the filter started "
                + "from them. If that is unexpected, check their units and origin.");
        }

        foreach (Doubts doubt in Kinds)
            doubts[doubt] += (health.Doubts & doubt) != 0 ? 1 : 0;
        foreach (SetAsideReading reading in health.SetAside ?? [])
        {
            bool goesOn = lastSetAside[reading.Column].Reason == reading.Reason && steps - lastSetAside[reading.Column].Step <= 5;
            if (!goesOn && !health.IsLost && named++ < MostNamed)
                warn($"{where(place)}: {Describe(reading)}");
            lastSetAside[reading.Column] = (steps, reading.Reason);
            setAside[reading.Column]++;
        }

        IgnoredObservations += health.SetAside is null ? 0 : 1;
        if (!health.IsLost)
            return;
        if ((health.Fault == Fault.Restarted || lastLost != steps - 1) && named++ < MostNamed)
        {
            warn($"{where(place)}: " + (health.Fault == Fault.Restarted
                ? "the filter had lost the state, and began again from the readings. Look for a jump or a gap here."
                : "the readings disagree with the estimate, so the filter is lost and has widened its bands."));
        }

        (lastLost, LostSteps) = (steps, LostSteps + 1);
        Restarts += health.Fault == Fault.Restarted ? 1 : 0;
    }

    /// <summary>Gives the warnings that only the whole run shows.</summary>
    /// <param name="accuracy">How the estimates compare with true states, if that is known.</param>
    public void Finish(Accuracy? accuracy)
    {
        if (setAside.Sum() > 1)
        {
            IEnumerable<string> counts = setAside.Index().OrderByDescending(column => column.Item)
                .TakeWhile((column, place) => column.Item > 0 && place < MostNamed)
                .Select(column => Invariant($"{column.Item:N0} of {model.ObservationName(column.Index)}"));
            warn($"in all, the filter set aside these readings: {string.Join(", ", counts)}. "
                + "Check those sensors, and that the data is in the units that the model was trained on.");
        }

        if (LostSteps > 0)
        {
            warn(Invariant($"the filter was lost at {LostSteps:N0} of {steps:N0} steps, and began again {Restarts:N0} ")
                + $"time{(Restarts == 1 ? "" : "s")}. Do not trust the estimates there. If the state made no jump, "
                + "the model does not fit this data: train on data like it, or give the model more noise.");
        }

        WarnOfDoubts();
        foreach (string warning in accuracy is null ? [] : DoubtWarnings.OfCoverage(accuracy, model.HasDiscreteStates == true))
            warn(warning);
    }

    /// <summary>Warns, once each, of the doubts that have been frequent so far. A run with no end asks at every step.</summary>
    public void WarnOfDoubts() => told = DoubtWarnings.Tell(doubts, steps, told, warn);

    private string Describe(SetAsideReading reading)
    {
        string subject = Invariant($"{model.ObservationName(reading.Column)} reads {reading.Value:G9}");
        return reading.Reason switch
        {
            SensorFault.Code => $"{subject}, which looks like a fault code, so it is ignored. "
                + Invariant($"If it means no reading, give --missing {reading.Value}."),
            SensorFault.Stuck => $"{subject} again and again, so it is taken to be stuck, and ignored until it changes. "
                + "Check the sensor.",
            _ => $"{subject}, which the model holds impossible, so it was ignored. Check the value.",
        };
    }
}
