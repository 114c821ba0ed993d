namespace Spindrift;

/// <summary>Filters one row at a time, in constant memory. Once warm, a step allocates nothing. It is not thread-safe.</summary>
/// <example><code>
/// using Tracker tracker = model.Track(particles: 1000);
/// Estimate estimate = tracker.Step(observation, action);
/// </code></example>
public abstract class Tracker : IDisposable
{
    /// <summary>The log-likelihood of an observation a thousand standard deviations out.</summary>
    private const double Absurd = -5e5;

    /// <summary>After this many ignored observations in a row, it is the filter that is wrong.</summary>
    private const int Patience = 5;

    private const int StateFormat = 0x31_54_44_53;

    private readonly double[] start;
    private readonly bool waitsForObservation;
    private bool startIsKnown, isAdrift = true, isDisposed;
    private int ignoredInARow;

    private protected Tracker(int states, bool waitsForObservation)
    {
        start = new double[states];
        this.waitsForObservation = waitsForObservation;
    }

    /// <summary>The number of steps taken.</summary>
    public long Steps { get; private set; }

    private protected abstract Belief Belief { get; }

    private protected abstract double EffectiveSize { get; }

    private protected virtual bool IsInexact => false;

    /// <summary>Takes in one row.</summary>
    /// <param name="observation">NaN marks a missing value. With none at all, this is a prediction step.</param>
    /// <param name="action">The action that led from the previous row to this one.</param>
    public Estimate Step(ReadOnlySpan<double> observation, ReadOnlySpan<double> action = default)
    {
        Check(observation, action);
        return Advance(observation, action);
    }

    /// <summary>Takes in one row with an image, for a model that reads them.</summary>
    /// <param name="frame">Bytes row by row, with a pixel's channels side by side.</param>
    /// <param name="observation">Any other sensors.</param>
    /// <param name="action">The action that led from the previous row to this one.</param>
    public Estimate StepWithFrame(
        ReadOnlySpan<byte> frame, ReadOnlySpan<double> observation = default, ReadOnlySpan<double> action = default)
    {
        Check(observation, action);
        return Advance(Encode(frame, observation), action);
    }

    /// <summary>Begins a new sequence.</summary>
    /// <param name="firstState">Its first state, if known. NaN coordinates come from the initial distribution.</param>
    public void Reset(ReadOnlySpan<double> firstState = default)
    {
        if (firstState.Length > start.Length)
            throw new InputException($"The first state has {firstState.Length} values. Give at most {start.Length}.");
        Array.Fill(start, double.NaN);
        firstState.CopyTo(start);
        startIsKnown = firstState.ContainsAnyExcept(double.NaN);
        Steps = 0;
        ignoredInARow = 0;
        isAdrift = true;
    }

    /// <summary>All that the tracker knows. One with the same model and options continues from it with the same bits.</summary>
    public byte[] Save()
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        long[] numbers = [.. Header(), Steps, ignoredInARow, startIsKnown ? 1 : 0, isAdrift ? 1 : 0];
        foreach (long number in numbers)
            writer.Write(number);
        Array.ForEach(start, writer.Write);
        Write(writer);
        writer.Write(Checksum(bytes.ToArray()));
        return bytes.ToArray();
    }

    /// <summary>Continues from what <see cref="Save"/> returned.</summary>
    public void Restore(ReadOnlySpan<byte> saved)
    {
        if (saved.Length < 2 * sizeof(long) || BitConverter.ToUInt64(saved[^sizeof(long)..]) != Checksum(saved[..^sizeof(long)]))
            throw new InputException("The saved tracker state is damaged, or is not one. Save it again.");
        using var reader = new BinaryReader(new MemoryStream(saved.ToArray()));
        if (Header().Any(expected => reader.ReadInt64() != expected))
            throw new InputException("The tracker state was saved with another model, particle count or lag. Use the same ones.");
        Steps = reader.ReadInt64();
        ignoredInARow = (int)reader.ReadInt64();
        startIsKnown = reader.ReadInt64() == 1;
        isAdrift = reader.ReadInt64() == 1;
        for (int i = 0; i < start.Length; i++)
            start[i] = reader.ReadDouble();
        Read(reader);
    }

    /// <summary>Ends the tracker's use.</summary>
    public void Dispose()
    {
        isDisposed = true;
        GC.SuppressFinalize(this);
    }

    /// <summary>A step whose observation is already checked, and has any image features appended.</summary>
    internal Estimate Advance(ReadOnlySpan<double> observation, ReadOnlySpan<double> action)
    {
        ObjectDisposedException.ThrowIf(isDisposed, this);
        bool isFirst = Steps == 0 || (waitsForObservation && isAdrift);
        ReadOnlySpan<double> known = Steps == 0 && startIsKnown ? start : default;
        Fault fault = Fault.None;
        if (!Try(isFirst, known, observation, action, Absurd, out double logLikelihood))
        {
            fault = Recover(isFirst, known, observation, action);
            logLikelihood = 0;
        }

        bool hasSeen = fault == Fault.None && observation.ContainsAnyExcept(double.NaN);
        if (hasSeen || fault == Fault.Restarted)
            ignoredInARow = 0;
        isAdrift = fault == Fault.Restarted || (isAdrift && !hasSeen && known.IsEmpty);
        Steps++;
        return new(Belief, this)
        {
            EffectiveSampleSize = EffectiveSize,
            LogLikelihood = logLikelihood,
            BeganAnew = isFirst || fault == Fault.Restarted,
            Fault = fault == Fault.None && IsInexact ? Fault.TransportUnconverged : fault,
        };
    }

    internal virtual Belief Look(int stepsBack) => throw new InvalidOperationException("Set FilterOptions.Lag to look back.");

    internal abstract Belief Expect();

    private protected abstract void Check(ReadOnlySpan<double> observation, ReadOnlySpan<double> action);

    private protected virtual ReadOnlySpan<double> Encode(ReadOnlySpan<byte> frame, ReadOnlySpan<double> observation) =>
        throw new InputException("This model does not read images. Give it observations alone.");

    /// <summary>Takes a step. If its result is not finite or its likelihood is below the floor, changes nothing.</summary>
    private protected abstract bool Try(
        bool isFirst, ReadOnlySpan<double> known, ReadOnlySpan<double> observation, ReadOnlySpan<double> action,
        double floor, out double logLikelihood);

    /// <summary>The sizes that a saved state must share with this tracker.</summary>
    private protected abstract long[] Layout();

    private protected abstract void Write(BinaryWriter writer);

    private protected abstract void Read(BinaryReader reader);

    /// <summary>Takes a step that failed in some other way, and says which.</summary>
    private Fault Recover(bool isFirst, ReadOnlySpan<double> known, ReadOnlySpan<double> observation, ReadOnlySpan<double> action)
    {
        ignoredInARow++;
        if (ignoredInARow > Patience && Try(isFirst: true, known: default, observation, action, double.MinValue, out _))
            return Fault.Restarted;
        if (Try(isFirst, known, observation: default, action, Absurd, out _))
            return Fault.ObservationIgnored;
        if (Try(isFirst: true, known: default, observation: default, action, Absurd, out _))
            return Fault.Restarted;
        throw new InputException($"At step {Steps} the model draws states that are not finite. Check its initial distribution.");
    }

    private long[] Header() => [StateFormat, .. Layout()];

    // FNV-1a. It guards against damage, not against forgery.
    private static ulong Checksum(ReadOnlySpan<byte> bytes)
    {
        ulong hash = 14695981039346656037;
        foreach (byte next in bytes)
            hash = (hash ^ next) * 1099511628211;
        return hash;
    }
}
