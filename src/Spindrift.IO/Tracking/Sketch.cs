using MathNet.Numerics;

namespace Spindrift.IO;

/// <summary>Enough of a run to draw it, in constant memory: its first sequences thinned evenly, and how far off it was.</summary>
internal sealed class Sketch(SpecifiedModel model)
{
    public const int Levels = 20, Sequences = 2;

    private const int MostPoints = 800;

    private readonly List<Thinned> drawn = [];

    // For each state, how often the truth fell between one level's band and the next.
    private readonly long[][] misses = [.. model.Columns.States.Select(_ => new long[Levels])];

    public SpecifiedModel Model => model;

    public IEnumerable<(IReadOnlyList<Answer> Points, long Stride)> Drawn =>
        drawn.Select(each => ((IReadOnlyList<Answer>)each.Points, each.Stride));

    public double MostEffective { get; private set; }

    /// <summary>The clouds to draw, if any are.</summary>
    public CloudSketch? Clouds { get; set; }

    public void AddCloud(Answer answer)
    {
        if (answer.Sample is not null)
            Clouds!.Add(Unrolled(answer) with { Cloud = null });
    }

    public void Add(Answer answer)
    {
        AddCloud(answer);
        answer = Unrolled(answer) with { Cloud = null, Sample = null };
        MostEffective = Math.Max(MostEffective, answer.EffectiveSize);
        for (int state = 0; state < answer.Truth?.Length; state++)
        {
            double z = (answer.Truth[state] - answer.Band.Mean[state]) / answer.Band.Deviation[state];
            if (!double.IsNaN(z))
                misses[state][Math.Min(Levels - 1, (int)(SpecialFunctions.Erf(Math.Abs(z) / Math.Sqrt(2)) * Levels))]++;
        }

        Thinned? own = drawn.Find(each => each.Sequence == answer.Sequence);
        if (own is null && drawn.Count < Sequences)
            drawn.Add(own = new(answer.Sequence));
        own?.Add(answer);
    }

    /// <summary>The share of true values inside central Gaussian bands of 0%, 5%, ... 100%; null where none were known.</summary>
    public double[]? Calibration(int state) => misses[state].Sum() is > 0 and var total
        ? [.. Enumerable.Range(0, Levels + 1).Select(level => (double)misses[state][..level].Sum() / total)]
        : null;

    // Drawn and counted beside its estimate, an angle or an orientation is the nearest of its equals.
    private Answer Unrolled(Answer answer)
    {
        if (answer.Truth is null)
            return answer;
        double[] truth = [.. answer.Truth];
        model.Angles.Unroll(truth, answer.Band.Mean);
        return answer with { Truth = truth };
    }

    private sealed record Thinned(int Sequence)
    {
        private long seen;

        public List<Answer> Points { get; private set; } = [];

        public long Stride { get; private set; } = 1;

        public void Add(Answer answer)
        {
            if (seen++ % Stride != 0)
                return;
            Points.Add(answer);
            if (Points.Count > MostPoints)
                (Points, Stride) = ([.. Points.Where((_, index) => index % 2 == 0)], Stride * 2);
        }
    }
}
