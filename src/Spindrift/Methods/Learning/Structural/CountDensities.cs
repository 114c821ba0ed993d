namespace Spindrift;

/// <summary>Each row's log-likelihood under the Gaussian filter. For small counts it is far from that of their errors.</summary>
internal sealed class CountDensities(Corpus corpus) : IResiduals
{
    private readonly Sequence[] sequences = [.. corpus.Local];

    public int Blocks => sequences.Length;

    public void Evaluate(SpecifiedModel model, int block, Tape tape, Residuals into)
    {
        var pass = new GaussianPass(model, sequences[block], tape);
        for (int step = 0; step < sequences[block].Length; step++)
            into.AddLogDensity(pass.Step(step));
    }
}
