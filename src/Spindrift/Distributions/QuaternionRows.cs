namespace Spindrift;

/// <summary>Four rows of a state that are one orientation: they have unit length, and q is the same as -q.</summary>
/// <param name="dimension">The rows of the state.</param>
/// <param name="rows">Those of w, x, y and z.</param>
internal sealed class QuaternionRows(int dimension, int[] rows)
{
    private readonly float[] mask = [.. Enumerable.Range(0, dimension).Select(row => rows.Contains(row) ? 1f : 0)];

    // Where each row stands once four new ones are stacked under the state.
    private readonly int[] replaced =
        [.. Enumerable.Range(0, dimension).Select(row => rows.Contains(row) ? dimension + Array.IndexOf(rows, row) : row)];

    public int[] Rows => rows;

    public bool Contains(int row) => mask[row] != 0;

    public double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        foreach (int row in rows)
            sum += row < Math.Min(a.Length, b.Length) ? a[row] * b[row] : double.NaN;
        return sum;
    }

    /// <summary>Gives the value the sign that lies nearer the centre.</summary>
    public void Align(Span<double> value, ReadOnlySpan<double> centre)
    {
        if (Dot(value, centre) < 0)
            Scale(value, -1);
    }

    /// <inheritdoc cref="Align(Span{double}, ReadOnlySpan{double})"/>
    public Tensor Align(Tensor values, Tensor centre) =>
        Scale(values, 1f - 2f * Tensor.Less((values.Detach() * (centre.Detach() * Mask())).SumRows(), 0f));

    /// <summary>The sign of w in the quaternion's rows, and 1 in the others.</summary>
    public Tensor Signs(Tensor states) => Tensor.MultiplyAdd(Mask(), Tensor.Less(states[rows[0]], 0f) * -2f, 1f);

    public void Normalise(Span<double> state)
    {
        if (Dot(state, state) is > 0 and var square)
            Scale(state, 1 / Math.Sqrt(square));
    }

    public Tensor Normalise(Tensor states) => Scale(states, 1f / (states.PickRows(rows).Square().SumRows() + 1e-20f).Sqrt());

    /// <summary>Every row's weighted mean, with the quaternions first turned to the side of their principal axis.</summary>
    public Tensor Mean(Tensor cloud, Tensor weights)
    {
        Tensor own = cloud.Detach().PickRows(rows), weighted = own * weights.Detach(), power = weighted.Times(own.Transpose());
        for (int squaring = 0; squaring < 5; squaring++)
            power = power.Times(power) / power.Square().Sum();
        // The plain mean picks the axis's sign, so that estimates keep theirs from step to step.
        Tensor axis = power.Times(weighted.SumColumns() + own.Gather(0) * 1e-3f);
        return Normalise((Align(cloud, Replace(Tensor.Filled(dimension, 1, 0), axis)) * weights).SumColumns());
    }

    /// <summary>The products of pairs of parts. They are the same for -q, and a rotation matrix is linear in them.</summary>
    public Tensor Products(Tensor states)
    {
        Tensor q = states.PickRows(rows);
        return Tensor.Stack(q * q[0], q[1..] * q[1], q[2..] * q[2]) * (3f / (q.Square().SumRows() + 1e-20f));
    }

    /// <summary>Reads the quaternion's rows of a change as a turn in the body's own frame: they become q * change.</summary>
    public Tensor InBodyFrame(Tensor change, Tensor states)
    {
        Tensor q = states.PickRows(rows), turn = change.PickRows(rows);
        Tensor product = q * turn[0]
            + Signed(q, [1, 0, 3, 2], -1, 1, 1, -1) * turn[1]
            + Signed(q, [2, 3, 0, 1], -1, -1, 1, 1) * turn[2]
            + Signed(q, [3, 2, 1, 0], -1, 1, -1, 1) * turn[3];
        return Replace(change, product);
    }

    private static Tensor Signed(Tensor q, ReadOnlySpan<int> order, params ReadOnlySpan<float> signs) =>
        q.PickRows(order) * Tensor.Of(4, 1, signs);

    private Tensor Replace(Tensor states, Tensor quaternion) => Tensor.Stack(states, quaternion).PickRows(replaced);

    private Tensor Mask() => Tensor.Of(dimension, 1, mask);

    private Tensor Scale(Tensor values, Tensor by) => values * Tensor.MultiplyAdd(Mask(), by - 1f, 1f);

    private void Scale(Span<double> value, double by)
    {
        foreach (int row in rows)
            value[row] *= by;
    }
}
