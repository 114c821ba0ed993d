using MathNet.Numerics;
using Spindrift.Autodiff.Kernels;

namespace Spindrift;

/// <summary>
/// Any distribution as a function of standard normal noise, found by answering its requests for random tensors with given
/// rows. That is all that sigma points and tempered moves need, so they work for a user's own distributions too.
/// </summary>
internal sealed class Reparameterisation
{
    private readonly Distribution distribution;
    private readonly GivenNoise source;

    /// <param name="distribution">The distribution.</param>
    /// <param name="given">Conditions for a trial draw, of more than one particle.</param>
    /// <param name="forMoments">Whether a smooth stand-in with the same mean and variance will do.</param>
    public Reparameterisation(Distribution distribution, Conditions given, bool forMoments = false)
    {
        this.distribution = distribution;
        source = new() { IsForMoments = forMoments };
        double untouched = source.NextUniform();
        source.Restart(0);
        Run(Tensor.Filled(1, given.Particles, 0), given);
        (Size, IsComplete) = (source.RowsTaken, source.NextUniform() == untouched);
    }

    /// <summary>The rows of noise that a draw takes.</summary>
    public int Size { get; }

    /// <summary>False if it draws single random numbers too. Those are then fresh at every call.</summary>
    public bool IsComplete { get; }

    public Tensor Draw(Tensor noise, Conditions given)
    {
        if (!IsComplete)
            source.Restart((ulong)(Tape.Current.Random.NextUniform() * long.MaxValue));
        return Run(noise, given);
    }

    private Tensor Run(Tensor noise, Conditions given)
    {
        Tape tape = Tape.Current;
        RandomSource outer = tape.Random;
        (source.Noise, source.RowsTaken, tape.Random) = (noise.Value, 0, source);
        try
        {
            return distribution.Sample(given);
        }
        finally
        {
            tape.Random = outer;
        }
    }
}

/// <summary>A random source that deals out given rows of standard normal noise, and zeros once they run out.</summary>
internal sealed class GivenNoise() : RandomSource(0)
{
    public Block Noise { get; set; }

    public int RowsTaken { get; set; }

    public bool IsForMoments { get; init; }

    internal override void Fill(Block target, bool normal)
    {
        if (target.Columns != Noise.Columns)
        {
            base.Fill(target, normal);
            return;
        }

        target.Clear();
        for (int row = 0; row < target.Rows; row++, RowsTaken++)
        {
            Span<float> values = target.Row(row);
            if (RowsTaken < Noise.Rows)
                Noise.Row(RowsTaken).CopyTo(values);
            for (int i = 0; !normal && i < values.Length; i++)
                values[i] = Math.Clamp((float)(SpecialFunctions.Erfc(-values[i] / Math.Sqrt(2)) / 2), 1e-30f, 0.99999994f);
        }
    }
}
