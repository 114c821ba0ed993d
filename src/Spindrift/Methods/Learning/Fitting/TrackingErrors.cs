namespace Spindrift;

/// <summary>How far the Gaussian filter is from true states that it is not shown, beside its own deviations.</summary>
internal sealed class TrackingErrors(Corpus corpus) : IResiduals
{
    /// <summary>A stretch starts off by this share of the initial spread: far, but within reach of one Gaussian.</summary>
    private const double StartShare = 0.2;

    private readonly Sequence[] sequences = [.. corpus.Local.Select(FromFirstTruth).OfType<Sequence>()];

    public int Blocks => sequences.Length;

    /// <summary>The stretches that are tracked worst are the ones that matter most.</summary>
    public double Outlier => 10;

    public void Evaluate(SpecifiedModel model, int block, Tape tape, Residuals into)
    {
        var pass = new GaussianPass(model, sequences[block], tape);
        for (int step = 0; step < sequences[block].Length; step++)
        {
            pass.Step(step, block % 2 == 0 ? -StartShare : StartShare);
            for (int state = 0; state < pass.Truth.Length; state++)
            {
                if (!double.IsNaN(pass.Truth[state]))
                {
                    double error = model.Angles.Offset(state, pass.Truth, pass.Filter.Mean);
                    into.Add(error, pass.Filter.Deviation[state] + NoiseFloors.OfEquations);
                }
            }
        }
    }

    private static Sequence? FromFirstTruth(Sequence sequence) =>
        Array.FindIndex(sequence.States ?? [], state => !state.All(double.IsNaN)) is >= 0 and var first
            ? sequence.Slice(first, sequence.Length - first)
            : null;
}
