using System.Numerics;

namespace Spindrift.IO;

/// <summary>Chooses the clouds that a report draws, in constant memory.</summary>
/// <param name="chosen">The user's steps. Without any, they are the first, the least Gaussian and the last.</param>
internal sealed class CloudSketch(CloudSteps? chosen)
{
    public const int MostChosen = 8;

    /// <summary>The rows that are examined each time that a sequence doubles in length.</summary>
    private const int Examined = 256;

    private readonly Dictionary<int, Kept> sequences = [];

    public bool IsAutomatic => chosen is null;

    /// <summary>Whether some of the user's steps were left out.</summary>
    public bool IsCutShort { get; private set; }

    /// <summary>Whether a row's cloud is wanted. Ask once for every row, in order.</summary>
    public bool Admit(int sequence, long step)
    {
        if (!sequences.TryGetValue(sequence, out Kept? kept))
        {
            if (sequences.Count == Sketch.Sequences)
                return false;
            sequences[sequence] = kept = new();
        }

        if (chosen is null)
            return kept.Rows % Math.Max(1, (1L << BitOperations.Log2((ulong)kept.Rows++)) / Examined) == 0;
        if (!chosen.Has(step, isLast: false))
            return false;
        IsCutShort |= kept.Rows >= MostChosen;
        return kept.Rows++ < MostChosen;
    }

    public bool DrawsLast(int sequence) => chosen?.Last != false && sequences.ContainsKey(sequence);

    public void Add(Answer answer)
    {
        List<Answer> answers = sequences[answer.Sequence].Answers;
        if (answers.Count > 0 && answers[^1].Step == answer.Step)
            return;
        answers.Add(answer);
        if (IsAutomatic && answers.Count > 3)
            answers.RemoveAt(NonGaussianity(answers[1]) < NonGaussianity(answers[2]) ? 1 : 2);
    }

    /// <summary>A sequence's clouds in order of their steps.</summary>
    public IReadOnlyList<Answer> Of(int sequence) => sequences.GetValueOrDefault(sequence)?.Answers ?? [];

    public static double NonGaussianity(Answer answer) => answer.Sample!.NonGaussianity.Max();

    private sealed class Kept
    {
        public long Rows { get; set; }

        public List<Answer> Answers { get; } = [];
    }
}
