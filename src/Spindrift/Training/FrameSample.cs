namespace Spindrift;

/// <summary>Frames picked from anywhere in a set of sequences, as one batch.</summary>
internal sealed class FrameSample(IReadOnlyList<(Sequence Sequence, int Step)> picks) : Frames
{
    public IReadOnlyList<(Sequence Sequence, int Step)> Picks => picks;

    public override FrameShape Shape => picks[0].Sequence.Frames!.Shape;

    public override int Count => picks.Count;

    /// <summary>Every frame that is present.</summary>
    public static FrameSample Of(IEnumerable<Sequence> sequences) => new(
        [.. sequences.SelectMany(sequence =>
            Enumerable.Range(0, sequence.Length).Where(sequence.Frames!.Has).Select(step => (sequence, step)))]);

    public FrameSample Draw(int count, RandomSource random) =>
        new([.. Enumerable.Range(0, count).Select(_ => picks[random.NextIndex(Count)])]);

    public override void Read(int index, Span<byte> pixels) => picks[index].Sequence.Frames!.Read(picks[index].Step, pixels);

    /// <summary>Calibrates an encoder on the same few of these frames every time.</summary>
    public void Calibrate(Encoder encoder, Workers workers) =>
        workers.Run(Math.Min(1, Count), recording: false, (_, _) => encoder.Calibrate(Draw(64, new(0))));
}
