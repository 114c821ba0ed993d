namespace Spindrift.Autodiff.Kernels;

/// <summary>When Sinkhorn's iteration stops: at this L1 error of the marginal, or after this many rounds.</summary>
internal readonly record struct SinkhornLimits(float Tolerance, int Iterations);

/// <summary>
/// The entropy-regularised plan from equal weights to given ones, over N points scaled so that the cost is half their
/// squared distance. Row i is softmax over j of (point i . point j + potential j); the potentials are all there is to find.
/// </summary>
/// <param name="pool">Lends the working memory.</param>
/// <param name="points">A column each.</param>
/// <param name="solution">What outlasts the solving, in as many rows as <see cref="SolutionRows"/> says.</param>
internal readonly ref struct TransportPlan(BlockPool pool, Block points, Block solution)
{
    /// <summary>Rows of the N x N matrices that are made and used together while they are in the cache.</summary>
    public const int Band = 16;

    /// <summary>Up to this many points, keeping a matrix costs less than making it again.</summary>
    public const int Small = 128;

    private const float LowestLogWeight = -27;

    private readonly int count = points.Columns;

    private bool IsKept => solution.Rows > 1;

    private Block Potentials => solution.RowRange(0, 1);

    // A kept plan is diag(row scalings) kernel diag(column scalings).
    private Block KeptRowScalings => solution.RowRange(1, 1);

    private Block KeptColumnScalings => solution.RowRange(2, 1);

    private Block KeptKernel => solution.RowRange(3, count);

    public static int SolutionRows(int count, bool forGradient) => forGradient && count <= Small ? count + 3 : 1;

    /// <summary>Finds the potentials, writes the plan's barycentres of the values, and returns the marginal's error.</summary>
    public float Solve(Block logWeights, SinkhornLimits limits, Block values, Block moved, ref Lookahead writing)
    {
        Block kernel = IsKept ? KeptKernel : pool.Rent(count, count);
        Block vectors = pool.RentZeroed(5, count), report = pool.Rent(2, 1);
        Block wanted = vectors.RowRange(0, 1), received = vectors.RowRange(1, 1), rowScalings = vectors.RowRange(2, 1);
        Block scalings = vectors.RowRange(3, 1), other = vectors.RowRange(4, 1);
        Begin(logWeights, wanted);
        Build(kernel, normalise: false);
        vectors.RowRange(3, 2).Storage.Fill(1);
        float error, bestError = float.PositiveInfinity;
        for (int iteration = 1; ; iteration++)
        {
            Lookahead upcoming = IsKept ? writing.Take(count, solution.RowRange(solution.Rows, 0)) : default;
            Simd.Run(new ThereAndBack(kernel, scalings, rowScalings, received, reciprocal: true, upcoming));
            Simd.Run(new RescaleColumns(wanted, received, scalings, other, bestError, report));
            error = report[0, 0];
            if (!(error > limits.Tolerance) || iteration >= limits.Iterations)
                break;
            (scalings, other, bestError) = (other, scalings, Math.Min(error, bestError));
            if (report[1, 0] > RescaleColumns.Limit / 2)
            {
                // Before the scalings leave float's range they move into the potentials, which are logarithms.
                Absorb(scalings, other);
                Build(kernel, normalise: false);
                vectors.RowRange(3, 2).Storage.Fill(1);
            }
        }

        WriteBarycentres(values, rowScalings, kernel, scalings, moved);
        if (IsKept)
        {
            rowScalings.CopyTo(KeptRowScalings);
            scalings.CopyTo(KeptColumnScalings);
        }
        else
        {
            Absorb(scalings, other);
            pool.Return(kernel);
        }

        pool.Return(report);
        pool.Return(vectors);
        return error;
    }

    /// <summary>Writes out a solved plan, with rows that sum to one.</summary>
    public void WriteTo(Block plan)
    {
        if (IsKept)
            Simd.Run(new ScaleBothWays(KeptRowScalings, KeptKernel, KeptColumnScalings, plan));
        else
            Build(plan, normalise: true);
    }

    /// <summary>Writes the column sums that are wanted, and a first guess at the potentials that give them.</summary>
    private void Begin(Block logWeights, Block wanted)
    {
        Block potentials = Potentials;
        float logCount = MathF.Log(count);
        // The density's own constant is of no use here, and would only cost digits.
        wanted[0, 0] = -NormalLogDensity.HalfLogTau * points.Rows;
        Simd.Run(new NormalLogDensity(points, wanted.ColumnRange(0, 1), potentials));
        for (int j = 0; j < count; j++)
        {
            float logWeight = logWeights[0, j];
            wanted[0, j] = (logWeight > LowestLogWeight ? logWeight : LowestLogWeight) + logCount;
        }

        Simd.Run(new Accumulate(wanted, potentials));
        Simd.Run(new Map<Unary.Exp>(wanted, wanted));
    }

    private void Build(Block kernel, bool normalise)
    {
        for (int row = 0; row < count; row += Band)
        {
            Block band = kernel.RowRange(row, Math.Min(Band, count - row));
            MatrixProduct.TransposeLeft(points.ColumnRange(row, band.Rows), points, band, add: false);
            Simd.Run(new ExponentiateRows(band, Potentials, normalise));
        }
    }

    private void Absorb(Block scalings, Block spare)
    {
        Simd.Run(new Map<Unary.Log>(scalings, spare));
        Simd.Run(new Accumulate(spare, Potentials));
    }

    private void WriteBarycentres(Block values, Block rowScalings, Block kernel, Block columnScalings, Block moved)
    {
        Block scaled = pool.Rent(values.Rows, count);
        Simd.Run(new Zip<Binary.Multiply>(values, columnScalings, scaled));
        moved.Clear();
        MatrixProduct.AddTransposeRight(scaled, kernel, moved, pool);
        Simd.Run(new Zip<Binary.Multiply>(moved, rowScalings, moved));
        pool.Return(scaled);
    }
}
