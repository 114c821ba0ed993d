using System.Numerics.Tensors;

namespace Spindrift.Autodiff.Kernels;

/// <summary>The gradients of a solved <see cref="TransportPlan"/>'s inputs, by differentiating its marginal implicitly.</summary>
internal readonly ref struct TransportGradient(BlockPool pool, Block points, Block solution, SinkhornLimits limits)
{
    private readonly int count = points.Columns;
    private readonly Block plan = pool.Rent(points.Columns, points.Columns);
    private readonly Block vectors = pool.RentZeroed(6, points.Columns);

    public void Dispose()
    {
        pool.Return(plan);
        pool.Return(vectors);
    }

    public void Write(
        Block values, Block moved, Block ofMoved, Block ofPoints, Block ofValues, Block ofLogWeights, ref Lookahead reading)
    {
        var solved = new TransportPlan(pool, points, solution);
        solved.WriteTo(plan);
        Block mass = Vector(0), ofPotentials = Vector(1), multipliers = Vector(2), perRow = Vector(3), ones = Vector(4);
        ones.Storage.Fill(1);

        // d loss / d potential j = sum over i of plan[i, j] ofMoved[i] . (value j - moved i). One product serves all its parts.
        int size = ofMoved.Rows;
        Block sent = pool.Rent(size + 2, count), received = pool.Rent(size + 2, count);
        ofMoved.CopyTo(sent.RowRange(0, size));
        ones.CopyTo(sent.RowRange(size, 1));
        DotColumns(ofMoved, moved, sent.RowRange(size + 1, 1));
        MatrixProduct.Multiply(sent, plan, received);
        received.RowRange(0, size).CopyTo(ofValues);
        received.RowRange(size, 1).CopyTo(mass);
        DotColumns(ofValues, values, perRow);
        TensorPrimitives.Subtract(perRow.Row(0), received.Row(size + 1), ofPotentials.Row(0));
        pool.Return(sent);
        pool.Return(received);

        // A far outlier magnifies the solver's rounding, so a tight tolerance gets a second round for what the first left.
        for (int round = 0; round < (limits.Tolerance < 1e-4f ? 2 : 1); round++)
        {
            if (round > 0)
            {
                perRow.CopyTo(ofPotentials);
                solved.WriteTo(plan);
            }

            SolveForMultipliers(mass, ofPotentials, multipliers, ref reading);
            DifferentiateRows(values, ofMoved, multipliers);
            MatrixProduct.Multiply(ones, plan, perRow);
        }

        float mean = TensorPrimitives.Dot(mass.Row(0), multipliers.Row(0)) / count;
        TensorPrimitives.AddMultiply(multipliers.Row(0), -mean, mass.Row(0), ofLogWeights.Row(0));

        // The plan now holds the gradient of -|point i - point j|^2 / 2. Its rows sum to zero, its columns nearly.
        Simd.Run(new Map<Unary.Negate>(perRow, perRow));
        Simd.Run(new Zip<Binary.Multiply>(points, perRow, ofPoints));
        AddPulls(ofPoints);
    }

    private Block Vector(int index) => vectors.RowRange(index, 1);

    /// <summary>Adds points (plan + plan'). With many coordinates, that sum costs less than a second product.</summary>
    private void AddPulls(Block ofPoints)
    {
        if (points.Rows > 4 && count <= TransportPlan.Small)
        {
            Block turned = pool.Rent(count, count);
            Simd.Run(new Transposition(plan, turned));
            Simd.Run(new Accumulate(turned, plan));
            pool.Return(turned);
        }
        else
        {
            MatrixProduct.AddTransposeRight(points, plan, ofPoints, pool);
        }

        MatrixProduct.Multiply(points, plan, ofPoints, start: ofPoints);
    }

    /// <summary>Replaces the plan by the gradient of its rows' logits.</summary>
    private void DifferentiateRows(Block values, Block ofMoved, Block multipliers)
    {
        Block pull = pool.Rent(TransportPlan.Band, count);
        for (int row = 0; row < count; row += TransportPlan.Band)
        {
            int rows = Math.Min(TransportPlan.Band, count - row);
            MatrixProduct.TransposeLeft(ofMoved.ColumnRange(row, rows), values, pull.RowRange(0, rows), add: false);
            Simd.Run(new SoftmaxRowsBackward(plan.RowRange(row, rows), pull, multipliers));
        }

        pool.Return(pull);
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
    private void SolveForMultipliers(Block mass, Block residual, Block multipliers, ref Lookahead reading)
    {
        Block direction = Vector(5), image = Vector(3), spare = pool.Rent(1, count);
        Span<float> m = mass.Row(0), r = residual.Row(0), d = direction.Row(0);
        TensorPrimitives.Add(m, 1e-12f, m);
        TensorPrimitives.MultiplyAdd(m, -TensorPrimitives.Sum(r) / count, r, r);
        TensorPrimitives.Divide(r, m, d);
        float size = TensorPrimitives.Dot(r, d), goal = size * Math.Max(limits.Tolerance * limits.Tolerance, 1e-13f);
        for (int iteration = 0; iteration < limits.Iterations && size > goal && size > 1e-30f; iteration++)
        {
            Simd.Run(new ThereAndBack(plan, direction, spare, image, reciprocal: false, reading.Take(count, solution)));
            size = ConjugateStep.Take(mass, image, direction, residual, multipliers, size);
        }

        pool.Return(spare);
    }
}
