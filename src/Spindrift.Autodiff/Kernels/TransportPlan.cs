using System.Numerics.Tensors;

namespace Spindrift.Autodiff.Kernels;

/// <summary>When Sinkhorn's iteration stops: at this L1 error of the marginal, or after this many rounds.</summary>
internal readonly record struct SinkhornLimits(float Tolerance, int Iterations);

/// <summary>
/// The entropy-regularised plan from equal weights to given ones, over N points scaled so that the cost is half their
/// squared distance. Row i is softmax over j of (point i . point j + potential j); the potentials are all there is to find.
/// </summary>
internal readonly ref struct TransportPlan(BlockPool pool, Block points, Block potentials, SinkhornLimits limits)
{
    // Rows of the N x N matrices that are made and used together while they are in the cache.
    private const int Band = 16;
    private const float LowestLogWeight = -27;

    private readonly int count = points.Columns;
    private readonly Block plan = pool.Rent(points.Columns, points.Columns);
    private readonly Block vectors = pool.RentZeroed(6, points.Columns);

    public void Dispose()
    {
        pool.Return(plan);
        pool.Return(vectors);
    }

    /// <summary>Finds the potentials, writes the plan's barycentres of the values, and returns the marginal's error.</summary>
    public float Solve(Block logWeights, Block values, Block moved)
    {
        Block wanted = Vector(0), received = Vector(1), scalings = Vector(2), next = Vector(3), report = pool.Rent(2, 1);
        float logCount = MathF.Log(count);
        Simd.Run(new NormalLogDensity(points, received, potentials));
        for (int j = 0; j < count; j++)
        {
            float logWeight = logWeights[0, j];
            wanted[0, j] = (logWeight > LowestLogWeight ? logWeight : LowestLogWeight) + logCount;
            potentials[0, j] += wanted[0, j] + NormalLogDensity.HalfLogTau * points.Rows;
        }

        Simd.Run(new Map<Unary.Exp>(wanted, wanted));
        Build(normalise: false);
        scalings.Storage.Fill(1);
        float error, lastSettledError = float.PositiveInfinity;
        bool mayOvershoot = true;
        for (int iteration = 1; ; iteration++)
        {
            Simd.Run(new ThereAndBack(plan, scalings, received, reciprocal: true));
            // Overshooting on every other round hurries the slow modes, and the plain round between repairs the fast ones.
            bool isSettled = iteration % 2 == 0;
            Simd.Run(new RescaleColumns(wanted, received, scalings, next, report, overshoot: isSettled && mayOvershoot));
            error = report[0, 0] / count;
            if (isSettled)
                (mayOvershoot, lastSettledError) = (error < lastSettledError, error);
            if (!(error > limits.Tolerance) || iteration >= limits.Iterations)
                break;
            (scalings, next) = (next, scalings);
            if (report[1, 0] > RescaleColumns.Limit / 2)
            {
                // Before the scalings leave float's range they move into the potentials, which are logarithms.
                Absorb(scalings, next);
                Build(normalise: false);
                scalings.Storage.Fill(1);
            }
        }

        WriteBarycentres(values, scalings, moved);
        Absorb(scalings, next);
        pool.Return(report);
        return error;
    }

    /// <summary>Writes the gradients of a solved plan's inputs, by implicit differentiation of its marginal.</summary>
    public void Differentiate(Block values, Block moved, Block ofMoved, Block ofPoints, Block ofValues, Block ofLogWeights)
    {
        Build(normalise: true);
        Block mass = Vector(0), ofPotentials = Vector(1), multipliers = Vector(2), perRow = Vector(3), ones = Vector(4);
        ones.Storage.Fill(1);
        MatrixProduct.Multiply(ones, plan, mass);
        MatrixProduct.Multiply(ofMoved, plan, ofValues);

        // d loss / d potential j = sum over i of plan[i, j] ofMoved[i] . (value j - moved i)
        DotColumns(ofMoved, moved, perRow);
        MatrixProduct.Multiply(perRow, plan, ofPotentials);
        DotColumns(ofValues, values, perRow);
        TensorPrimitives.Subtract(perRow.Row(0), ofPotentials.Row(0), ofPotentials.Row(0));

        // A far outlier magnifies the solver's rounding, so a tight tolerance gets a second round for what the first left.
        for (int round = 0; round < (limits.Tolerance < 1e-4f ? 2 : 1); round++)
        {
            if (round > 0)
            {
                perRow.CopyTo(ofPotentials);
                Build(normalise: true);
            }

            SolveForMultipliers(mass, ofPotentials, multipliers);
            DifferentiateRows(values, ofMoved, multipliers);
            MatrixProduct.Multiply(ones, plan, perRow);
        }

        float mean = TensorPrimitives.Dot(mass.Row(0), multipliers.Row(0)) / count;
        TensorPrimitives.AddMultiply(multipliers.Row(0), -mean, mass.Row(0), ofLogWeights.Row(0));

        // The plan now holds the gradient of -|point i - point j|^2 / 2. Its rows sum to zero, its columns nearly.
        Simd.Run(new Map<Unary.Negate>(perRow, perRow));
        Simd.Run(new Zip<Binary.Multiply>(points, perRow, ofPoints));
        MatrixProduct.Multiply(points, plan, ofPoints, start: ofPoints);
        MatrixProduct.AddTransposeRight(points, plan, ofPoints);
    }

    private Block Vector(int index) => vectors.RowRange(index, 1);

    private void Build(bool normalise)
    {
        for (int row = 0; row < count; row += Band)
        {
            Block band = plan.RowRange(row, Math.Min(Band, count - row));
            MatrixProduct.TransposeLeft(points.ColumnRange(row, band.Rows), points, band, add: false);
            Simd.Run(new ExponentiateRows(band, potentials, normalise));
        }
    }

    /// <summary>Replaces the plan by the gradient of its rows' logits.</summary>
    private void DifferentiateRows(Block values, Block ofMoved, Block multipliers)
    {
        Block pull = pool.Rent(Band, count);
        for (int row = 0; row < count; row += Band)
        {
            int rows = Math.Min(Band, count - row);
            MatrixProduct.TransposeLeft(ofMoved.ColumnRange(row, rows), values, pull.RowRange(0, rows), add: false);
            Simd.Run(new SoftmaxRowsBackward(plan.RowRange(row, rows), pull, multipliers));
        }

        pool.Return(pull);
    }

    private void Absorb(Block scalings, Block spare)
    {
        Simd.Run(new Map<Unary.Log>(scalings, spare));
        Simd.Run(new Accumulate(spare, potentials));
    }

    private void WriteBarycentres(Block values, Block scalings, Block moved)
    {
        // A last row of bare scalings makes the same product yield each row's total.
        Block scaled = pool.Rent(values.Rows + 1, count), sums = pool.RentZeroed(values.Rows + 1, count);
        Simd.Run(new Zip<Binary.Multiply>(values, scalings, scaled.RowRange(0, values.Rows)));
        scalings.CopyTo(scaled.RowRange(values.Rows, 1));
        MatrixProduct.AddTransposeRight(scaled, plan, sums);
        Simd.Run(new Zip<Binary.Divide>(sums.RowRange(0, values.Rows), sums.RowRange(values.Rows, 1), moved));
        pool.Return(scaled);
        pool.Return(sums);
    }

    private void DotColumns(Block a, Block b, Block result)
    {
        Block products = pool.Rent(a.Rows, count);
        Simd.Run(new Zip<Binary.Multiply>(a, b, products));
        result.Clear();
        Simd.Run(new Accumulate(products, result));
        pool.Return(products);
    }

    /// <summary>Adds the x with (diag(mass) - plan' plan) x = residual, by preconditioned conjugate gradients.</summary>
    private void SolveForMultipliers(Block mass, Block residual, Block solution)
    {
        // The matrix is singular along constants, and nearly so between clusters that exchange no mass.
        const float Ridge = 1 + 2.4e-7f;
        Block direction = Vector(5), image = Vector(3), spare = pool.Rent(1, count);
        Span<float> m = mass.Row(0), r = residual.Row(0), x = solution.Row(0), d = direction.Row(0);
        Span<float> q = image.Row(0), z = spare.Row(0);
        TensorPrimitives.Add(m, 1e-12f, m);
        TensorPrimitives.MultiplyAdd(m, -TensorPrimitives.Sum(r) / count, r, r);
        TensorPrimitives.Divide(r, m, d);
        float size = TensorPrimitives.Dot(r, d), goal = size * Math.Max(limits.Tolerance * limits.Tolerance, 1e-13f);
        for (int iteration = 0; iteration < limits.Iterations && size > goal && size > 1e-30f; iteration++)
        {
            Simd.Run(new ThereAndBack(plan, direction, image, reciprocal: false));
            TensorPrimitives.Multiply(m, d, z);
            TensorPrimitives.MultiplyAdd(z, -Ridge, q, q);
            float step = -size / TensorPrimitives.Dot(d, q);
            if (!(step > 0) || float.IsInfinity(step))
                break;
            TensorPrimitives.MultiplyAdd(d, step, x, x);
            TensorPrimitives.MultiplyAdd(q, step, r, r);
            TensorPrimitives.Divide(r, m, z);
            (float before, size) = (size, TensorPrimitives.Dot(r, z));
            TensorPrimitives.MultiplyAdd(d, size / before, z, d);
        }

        pool.Return(spare);
    }
}
