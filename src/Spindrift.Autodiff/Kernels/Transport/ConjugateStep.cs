using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>
/// One step of conjugate gradients on diag(mass) - plan' plan, with the mass as preconditioner, given the image of the direction
/// under plan' plan. It moves the solution and the residual, and writes the next direction. The image is used up.
/// </summary>
internal readonly unsafe struct ConjugateStep(
    Block mass, Block image, Block direction, Block residual, Block solution, float* size) : IKernel
{
    // The matrix is singular along constants, and nearly so between clusters that exchange no mass.
    private const float Ridge = 1 + 2.4e-7f;

    /// <summary>Takes the residual's size, residual . residual / mass, and returns the next; 0 if no step is left.</summary>
    public static float Take(Block mass, Block image, Block direction, Block residual, Block solution, float size)
    {
        Simd.Run(new ConjugateStep(mass, image, direction, residual, solution, &size));
        return size;
    }

    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        float* m = mass.Data, q = image.Data, d = direction.Data, r = residual.Data, x = solution.Data;
        int count = mass.Columns;
        V curvatures = 0f, sizes = 0f;
        for (int i = 0; i < count; i += V.Count)
        {
            V pull = Simd.Trim(V.Fma(V.Load(m + i) * V.Load(d + i), -Ridge, V.Load(q + i)), count - i);
            V.Store(pull, q + i);
            curvatures = V.Fma(V.Load(d + i), pull, curvatures);
        }

        (float before, *size) = (*size, 0);
        float step = -before / V.Sum(curvatures);
        if (!(step > 0) || float.IsInfinity(step))
            return;
        for (int i = 0; i < count; i += V.Count)
        {
            V left = V.Fma(V.Load(q + i), step, V.Load(r + i)), scaled = Simd.Trim(left / V.Load(m + i), count - i);
            V.Store(V.Fma(V.Load(d + i), step, V.Load(x + i)), x + i);
            V.Store(left, r + i);
            V.Store(scaled, q + i);
            sizes += Simd.Trim(left * scaled, count - i);
        }

        V carried = (*size = V.Sum(sizes)) / before;
        for (int i = 0; i < count; i += V.Count)
            V.Store(V.Fma(V.Load(d + i), carried, V.Load(q + i)), d + i);
    }
}
