using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace Spindrift.IO;

/// <summary>A hash of all that a saved piece of work depends on, so that it is never continued with anything else.</summary>
internal sealed class Fingerprint
{
    private readonly XxHash128 hash = new();

    public Fingerprint Add(string text) => Add(text.AsSpan());

    // How dates were written changes no number, and files saved before models remembered it must keep their fingerprints.
    public Fingerprint Add(ModelSpecification specification) => Add(JsonText.Of(
        SpecificationWriter.Write(specification with { Columns = specification.Columns with { DateFormat = null } })));

    public Fingerprint Add(SpecifiedModel model)
    {
        Add(model.Specification).Add(JsonText.Of(StoredUnits.Write(model.Units)));
        foreach (var parameter in model.Parameters)
            Add<float>(parameter.ToArray());
        return this;
    }

    /// <summary>The same for any team. It reads every frame, so one that is damaged is named before any work is done.</summary>
    public Fingerprint Add(Corpus? corpus, CancellationToken cancellation = default)
    {
        // The first 53 bits of each sequence's hash, which a double holds exactly.
        double[] hashes = [.. (corpus?.Sequences ?? []).Select(sequence =>
            sequence is null ? 0 : (double)(new Fingerprint().Add(sequence, cancellation).hash.GetCurrentHashAsUInt128() >> 75))];
        corpus?.Team.Sum(hashes);
        return Add<double>(hashes);
    }

    public override string ToString() => Convert.ToHexStringLower(hash.GetCurrentHash());

    private Fingerprint Add(Sequence sequence, CancellationToken cancellation)
    {
        Add<int>([sequence.Length, sequence.Actions?.Length ?? 0, sequence.States?.Length ?? 0]);
        foreach (double[] row in sequence.Observations.Concat(sequence.Actions ?? []).Concat(sequence.States ?? []))
            Add<double>(row);
        if (sequence.Intervals is { } intervals)
            Add<double>(intervals);
        byte[] pixels = new byte[sequence.Frames?.Shape.Bytes ?? 0];
        for (int step = 0; step < sequence.Frames?.Count; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            bool isPresent = sequence.Frames.Has(step);
            if (isPresent)
                sequence.Frames.Read(step, pixels);
            Add<byte>(isPresent ? pixels : []);
        }
        return this;
    }

    private Fingerprint Add<T>(ReadOnlySpan<T> values)
        where T : struct
    {
        hash.Append(MemoryMarshal.AsBytes<int>([values.Length]));
        hash.Append(MemoryMarshal.AsBytes(values));
        return this;
    }
}
