using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>
/// Ties each pixel of a coarse image to a square patch of a fine one. The weights have a row for each (patch row, patch
/// column, fine channel) and a column for each coarse channel. One line of a patch is consecutive rows of both the
/// weights and the batch, so every pass is a series of small matrix products in place, and zero padding costs nothing.
/// </summary>
internal sealed record Patches(ImageShape Fine, int CoarseChannels, int Size, int Stride, int Padding)
{
    // The rows of a batch that one product reads again and again; so many fit the first-level cache.
    private const int CachedRows = 64;

    private interface IPass
    {
        void Begin(Block coarse);

        void Line(Block weights, Block fine, Block coarse);
    }

    public ImageShape Coarse => new(Count(Fine.Height), Count(Fine.Width), CoarseChannels);

    public int WeightRows => Size * Size * Fine.Channels;

    /// <summary>coarse += the convolution of fine.</summary>
    public void Contract(Block weights, Block fine, Block coarse) => Sweep(default(Contraction), weights, fine, coarse);

    /// <summary>fine += the transposed convolution of coarse.</summary>
    public void Spread(Block weights, Block fine, Block coarse) => Sweep(default(Spreading), weights, fine, coarse);

    /// <summary>weights += each patch times its coarse pixel, summed over pixels and images.</summary>
    public void Correlate(Block weights, Block fine, Block coarse, BlockPool pool)
    {
        Block turned = pool.Rent(coarse.Columns, CoarseChannels);
        Sweep(new Correlation(turned), weights, fine, coarse);
        pool.Return(turned);
    }

    private int Count(int length) => (length + 2 * Padding - Size) / Stride + 1;

    [MethodImpl(Simd.Hot)]
    private void Sweep<TPass>(TPass pass, Block weights, Block fine, Block coarse) where TPass : struct, IPass
    {
        (int height, int width, int channels) = Fine;
        ImageShape grid = Coarse;
        for (int pixel = 0; pixel < grid.Pixels; pixel++)
        {
            int top = pixel / grid.Width * Stride - Padding, left = pixel % grid.Width * Stride - Padding;
            int first = Math.Max(0, -left), rows = (Math.Min(Size, width - left) - first) * channels;
            Block target = coarse.RowRange(pixel * CoarseChannels, CoarseChannels);
            pass.Begin(target);
            for (int line = Math.Max(0, -top); line < Math.Min(Size, height - top); line++)
            {
                int inWeights = (line * Size + first) * channels, inFine = ((top + line) * width + left + first) * channels;
                for (int done = 0; done < rows; done += CachedRows)
                {
                    int count = Math.Min(CachedRows, rows - done);
                    pass.Line(weights.RowRange(inWeights + done, count), fine.RowRange(inFine + done, count), target);
                }
            }
        }
    }

    private readonly struct Contraction : IPass
    {
        public void Begin(Block coarse) { }

        [MethodImpl(Simd.Inline)]
        public void Line(Block weights, Block fine, Block coarse) =>
            Simd.Run(new BroadcastProduct(weights, transposed: true, fine, coarse, coarse));
    }

    private readonly struct Spreading : IPass
    {
        public void Begin(Block coarse) { }

        [MethodImpl(Simd.Inline)]
        public void Line(Block weights, Block fine, Block coarse)
        {
            for (int done = 0; done < coarse.Rows; done += CachedRows)
            {
                int count = Math.Min(CachedRows, coarse.Rows - done);
                Simd.Run(new BroadcastProduct(
                    weights.ColumnRange(done, count), transposed: false, coarse.RowRange(done, count), fine, fine));
            }
        }
    }

    /// <summary>A batch is too short for dot products to pay, so vectors run along the coarse channels if they can.</summary>
    private readonly unsafe struct Correlation(Block turned) : IPass
    {
        private bool IsNarrow => turned.Columns < Block.Lanes / 2;

        [MethodImpl(Simd.Hot)]
        public void Begin(Block coarse)
        {
            nint step = turned.Stride;
            for (int channel = 0; !IsNarrow && channel < coarse.Rows; channel++)
            {
                float* source = coarse.At(channel), target = turned.Data + channel;
                for (float* end = source + coarse.Columns; source < end; source++, target += step)
                    *target = *source;
            }
        }

        [MethodImpl(Simd.Inline)]
        public void Line(Block weights, Block fine, Block coarse)
        {
            if (IsNarrow)
                Simd.Run(new DotProducts(fine, coarse, weights));
            else
                Simd.Run(new BroadcastProduct(fine, transposed: false, turned, weights, weights));
        }
    }
}
