using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>For each column of y, a row drawn in proportion to its chance, or NaN if the chances are invalid.</summary>
internal readonly unsafe struct FillCategories(Block state, Block chances, Block y) : IKernel
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        var random = new Generators<V>(state, 0);
        for (nint i = 0; i < y.Columns; i += V.Count)
        {
            V total = 0f, least = 0f, below = 0f, category = 0f;
            for (int row = 0; row < chances.Rows; row++)
            {
                V chance = new Operand<V>(chances, row).At(i);
                (total, least) = (total + V.Max(0f, chance), V.Min(least, chance));
            }

            V target = random.NextUniform() * total;
            for (int row = 0; row < chances.Rows - 1; row++)
            {
                below += V.Max(0f, new Operand<V>(chances, row).At(i));
                category += V.Less(below, target) & 1f;
            }

            V isValid = Laws.IsPositive(total) & V.Less(-Laws.ChanceRounding, least);
            V.Store(V.Select(isValid, category, float.NaN), y.Data + i);
        }

        random.Save(state, 0);
    }
}
