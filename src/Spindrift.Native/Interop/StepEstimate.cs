using System.Runtime.InteropServices;

namespace Spindrift.Native;

/// <summary>The header's <c>spindrift_estimate</c>.</summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct StepEstimate
{
    public nuint States;
    public double* Mean, Deviation, Lower, Upper;
    public double EffectiveSize, LogLikelihood;
    public Fault Fault;
    public int Warnings;

    public void Take(Estimate estimate)
    {
        for (int state = 0; state < (int)States; state++)
        {
            if (Mean is not null)
                Mean[state] = estimate.Mean[state];
            if (Deviation is not null)
                Deviation[state] = estimate.StandardDeviation[state];
            if (Lower is not null)
                Lower[state] = estimate.Quantile(state, 0.05);
            if (Upper is not null)
                Upper[state] = estimate.Quantile(state, 0.95);
        }
        (EffectiveSize, LogLikelihood, Fault) = (estimate.EffectiveSampleSize, estimate.LogLikelihood, estimate.Fault);
    }
}
