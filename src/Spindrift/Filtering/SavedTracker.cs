namespace Spindrift;

/// <summary>The head of a tracker's saved state. The filter's own values follow it, and then a checksum.</summary>
/// <param name="Layout">The sizes that the tracker must share.</param>
/// <param name="Steps">The steps taken.</param>
/// <param name="FirstState">The sequence's first state, NaN where it is not known.</param>
/// <param name="IsAdrift">Whether nothing has been observed yet.</param>
internal sealed record SavedTracker(long[] Layout, long Steps, double[] FirstState, bool IsAdrift)
{
    // "SDT1" and so on, for each version.
    private static readonly long[] Marks = [0x31_54_44_53, 0x32_54_44_53, 0x33_54_44_53];

    /// <summary>The version of a saved state's layout; 0 if it is none that is known.</summary>
    public static int VersionOf(ReadOnlySpan<byte> saved) => Array.IndexOf(Marks, BitConverter.ToInt64(saved)) + 1;

    public static byte[] Write(SavedTracker header, int version, Action<StateTransfer> rest)
    {
        using var bytes = new MemoryStream();
        var state = new StateTransfer(bytes, isReading: false, version);
        state.Values<long>([Marks[version - 1], .. header.Layout, header.Steps, header.IsAdrift ? 1 : 0]);
        state.Values<double>(header.FirstState);
        rest(state);
        state.Value(Checksum(bytes.ToArray()));
        return bytes.ToArray();
    }

    public static (SavedTracker Header, StateTransfer Body) Read(ReadOnlySpan<byte> saved, int states)
    {
        if (saved.Length < 2 * sizeof(long) || BitConverter.ToUInt64(saved[^sizeof(long)..]) != Checksum(saved[..^sizeof(long)]))
            throw new InputException("The saved tracker state is damaged, or is not one. Save it again.");
        int version = VersionOf(saved);
        if (version == 0)
            throw new InputException("The tracker state was saved by a newer Spindrift. Install that, or start afresh.");
        var state = new StateTransfer(new MemoryStream(saved[sizeof(long)..].ToArray()), isReading: true, version);
        long[] layout = new long[4];
        state.Values<long>(layout);
        if (layout[1] != states)
            throw Tracker.OtherOptions();

        // Version 1 also has a count of ignored rows, and a flag for a known first state.
        long steps = state.Value(0L);
        Span<long> older = [0, 1];
        state.Values(older[..(version == 1 ? 2 : 0)]);
        var header = new SavedTracker(layout, steps, new double[states], IsAdrift: state.Value(0L) == 1);
        state.Values<double>(header.FirstState);
        if (older[1] == 0)
            Array.Fill(header.FirstState, double.NaN);
        return (header, state);
    }

    // FNV-1a. It guards against damage, not against forgery.
    private static ulong Checksum(ReadOnlySpan<byte> bytes)
    {
        ulong hash = 14695981039346656037;
        foreach (byte next in bytes)
            hash = (hash ^ next) * 1099511628211;
        return hash;
    }
}
