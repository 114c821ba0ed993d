using Spindrift;
using Spindrift.Autodiff;

namespace Extensions;

/// <summary>Gives each particle its whole number of copies, and draws only the rest (Liu and Chen, 1998).</summary>
internal sealed class ResidualResampler : Resampler
{
    public override Cloud Resample(Cloud cloud)
    {
        float[] shares = (cloud.LogWeights.Exp() * cloud.Count).ToArray();
        List<int> ancestors = [.. shares.SelectMany((share, particle) => Enumerable.Repeat(particle, (int)share))];
        double sum = 0;
        double[] remainders = [.. shares.Select(share => sum += share % 1)];
        while (ancestors.Count < cloud.Count)
        {
            int found = Array.BinarySearch(remainders, sum * Tape.Current.Random.NextUniform());
            ancestors.Add(found < 0 ? ~found : found);
        }

        return cloud.Pick([.. ancestors]);
    }
}
