using static System.FormattableString;

namespace Spindrift;

/// <summary>Turns what the steps of a run confess into warnings, in plain words and each with its remedy.</summary>
/// <param name="model">The model.</param>
/// <param name="warn">Takes each warning: the first few faults as they begin, and the totals at the end.</param>
internal sealed class Diagnostics(StateSpaceModel model, Action<string> warn)
{
    private const int MostNamed = 10;

    /// <summary>The share of the steps at which a doubt is worth a warning.</summary>
    private const double Often = 0.05;

    private readonly long[] setAside = new long[model.Measurement.Dimension];
    private readonly (long Step, SensorFault Reason)[] lastSetAside = new (long, SensorFault)[model.Measurement.Dimension];
    private readonly Dictionary<Doubts, long> doubts = Enum.GetValues<Doubts>().ToDictionary(doubt => doubt, _ => 0L);
    private long steps, lastLost = -1, named;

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

        foreach (Doubts doubt in Enum.GetValues<Doubts>())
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
        if (health.Fault == Fault.Restarted && named++ < MostNamed)
            warn($"{where(place)}: the filter had lost the state, and began again from the readings. Look for a jump or a gap here.");
        else if (health.Fault == Fault.Lost && lastLost != steps - 1 && named++ < MostNamed)
            warn($"{where(place)}: the readings disagree with the estimate, so the filter is lost and has widened its bands.");
        (lastLost, LostSteps) = (steps, LostSteps + 1);
        Restarts += health.Fault == Fault.Restarted ? 1 : 0;
    }

    /// <summary>Gives the warnings that only the whole run shows.</summary>
    /// <param name="accuracy">How the estimates compare with true states, if that is known.</param>
    public void Finish(Accuracy? accuracy)
    {
        if (setAside.Sum() > 1)
        {
            IEnumerable<string> counts = setAside.Index().Where(column => column.Item > 0).OrderByDescending(column => column.Item)
                .Take(MostNamed).Select(column => Invariant($"{column.Item:N0} of {model.ObservationName(column.Index)}"));
            warn($"in all, the filter set aside these readings: {string.Join(", ", counts)}. "
                + "Check those sensors, and that the data is in the units that the model was trained on.");
        }

        if (LostSteps > 0)
        {
            warn(Invariant($"the filter was lost at {LostSteps:N0} of {steps:N0} steps, and began again {Restarts:N0} ")
                + $"time{(Restarts == 1 ? "" : "s")}. Do not trust the estimates there. If the state made no jump, the model does "
                + "not fit this data: train on data like it, or give the model more noise.");
        }

        foreach (string warning in DoubtWarnings().Concat(CoverageWarnings(accuracy)))
            warn(warning);
    }

    private static IEnumerable<string> CoverageWarnings(Accuracy? accuracy)
    {
        // A few values may miss, or all hit, by chance.
        double luck = 1 / (accuracy?.Scored ?? 0);
        if (accuracy?.Coverage < 0.8 - 2 * luck)
        {
            yield return Invariant($"the 90% bands hold only {100 * accuracy.Coverage:F0}% of the true values: the model is surer ")
                + "than it should be on this data. Train on data like it, or give the model more noise.";
        }
        else if (accuracy?.Coverage > 0.98 + 4 * luck)
        {
            yield return Invariant($"the 90% bands hold {100 * accuracy.Coverage:F0}% of the true values: they are wider than this ")
                + "data needs. Training on data like it would narrow them.";
        }
    }

    private IEnumerable<string> DoubtWarnings()
    {
        string At(Doubts doubt) => Invariant($"at {doubts[doubt]:N0} of {steps:N0} steps");
        bool IsOften(Doubts doubt) => doubts[doubt] > Math.Max(1, Often * steps);

        if (IsOften(Doubts.Collapsed))
        {
            yield return $"the cloud collapsed {At(Doubts.Collapsed)}: fewer than five particles fitted the readings, so the "
                + "estimates and the log-likelihood are rough. Use more --particles, or --filter gaussian.";
        }

        if (IsOften(Doubts.ProposalReplaced))
        {
            yield return $"with no proposal the cloud would collapse {At(Doubts.ProposalReplaced)}, so the Gaussian update drew "
                + "those particles. Set proposal.kind to auto, or use --filter gaussian.";
        }

        if (IsOften(Doubts.OutsideRange))
        {
            yield return $"{At(Doubts.OutsideRange)} the state or the action lay outside the training data's range, where the "
                + "networks fade and the noise widens. Train on data that covers it.";
        }

        if (IsOften(Doubts.NotRadians))
        {
            yield return $"{At(Doubts.NotRadians)} an angle jumped about far beyond a full turn, as one in degrees would, but the "
                + "model takes radians. Convert it, or train with --degrees.";
        }

        if (IsOften(Doubts.Imprecise))
        {
            yield return $"{At(Doubts.Imprecise)} the state was too far from zero for float32 to resolve its uncertainty. "
                + "Centre the data, or describe the model in a specification.";
        }

        if (doubts[Doubts.Interpolated] > 0)
        {
            yield return $"{At(Doubts.Interpolated)} the interval was not a whole number of steps, and was interpolated: "
                + "dynamics.matrix flips a sign at each step, as no process in continuous time does. Use a shorter time_step.";
        }

        if (doubts[Doubts.IntervalIgnored] > 0)
        {
            yield return $"{At(Doubts.IntervalIgnored)} the interval was not one step, but the dynamics are the same for any. "
                + "Let them read Conditions.Interval.";
        }

        if (doubts[Doubts.TransportUnconverged] > 0)
        {
            yield return $"transport stopped short of its tolerance {At(Doubts.TransportUnconverged)}. "
                + "Try --resampler systematic.";
        }
    }

    private string Describe(SetAsideReading reading)
    {
        string subject = Invariant($"{model.ObservationName(reading.Column)} reads {reading.Value:G9}");
        return reading.Reason switch
        {
            SensorFault.Code => Invariant(
                $"{subject}, which looks like a fault code, so it is ignored. If it means no reading, give --missing {reading.Value}."),
            SensorFault.Stuck => $"{subject} again and again, so it is taken to be stuck, and ignored until it changes. "
                + "Check the sensor.",
            _ => $"{subject}, which the model holds impossible, so it was ignored. Check the value.",
        };
    }
}
