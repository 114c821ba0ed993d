using MathNet.Numerics.LinearAlgebra;
using Lanes = System.Numerics.Vector<double>;
using TensorPrimitives = System.Numerics.Tensors.TensorPrimitives;

namespace Spindrift;

/// <summary>A small matrix of doubles, stored by columns, that changes size without allocating once it has been large.</summary>
internal sealed class ColumnMatrix
{
    private double[] entries = [];

    public int Rows { get; private set; }

    public int Columns { get; private set; }

    public Span<double> Entries => entries.AsSpan(0, Rows * Columns);

    public ref double this[int row, int column] => ref entries[column * Rows + row];

    public Span<double> Column(int column) => entries.AsSpan(column * Rows, Rows);

    /// <summary>Becomes zeros of this size.</summary>
    public ColumnMatrix Clear(int rows, int columns)
    {
        if (entries.Length < rows * columns)
            entries = new double[rows * columns];
        (Rows, Columns) = (rows, columns);
        Entries.Clear();
        return this;
    }

    public ColumnMatrix Set(ColumnMatrix other)
    {
        other.Entries.CopyTo(Clear(other.Rows, other.Columns).Entries);
        return this;
    }

    public ColumnMatrix SetDiagonal(ReadOnlySpan<double> diagonal)
    {
        Clear(diagonal.Length, diagonal.Length);
        for (int i = 0; i < diagonal.Length; i++)
            this[i, i] = diagonal[i];
        return this;
    }

    /// <summary>Becomes a square factor of matrix * root * root' * matrix' + noise * noise'.</summary>
    public ColumnMatrix SetPushed(ColumnMatrix matrix, ColumnMatrix root, ColumnMatrix noise)
    {
        Clear(matrix.Rows, Math.Max(matrix.Rows, root.Columns + noise.Columns));
        noise.Entries.CopyTo(Entries);
        for (int column = 0; column < root.Columns; column++)
            matrix.AddProduct(root.Column(column), Column(noise.Columns + column));
        return Square();
    }

    /// <summary>Becomes a square factor of the same product with its own transpose.</summary>
    public ColumnMatrix Square()
    {
        Triangularise([]);
        return Truncate(Rows);
    }

    /// <summary>Keeps at most so many columns.</summary>
    public ColumnMatrix Truncate(int columns)
    {
        Columns = Math.Min(columns, Columns);
        return this;
    }

    /// <summary>Adds this matrix times the vector to the sum.</summary>
    public void AddProduct(ReadOnlySpan<double> vector, Span<double> sum)
    {
        for (int column = 0; column < Columns; column++)
        {
            if (vector[column] != 0)
                TensorPrimitives.MultiplyAdd(Column(column), vector[column], sum, sum);
        }
    }

    /// <summary>Adds left * right to this matrix.</summary>
    public ColumnMatrix AddProduct(ColumnMatrix left, ColumnMatrix right)
    {
        for (int column = 0; column < Columns; column++)
            left.AddProduct(right.Column(column), Column(column));
        return this;
    }

    /// <summary>Adds a draw of the Gaussian noise that this matrix is a factor of.</summary>
    public void AddNoise(Span<double> sum, RandomSource random)
    {
        for (int column = 0; column < Columns; column++)
            TensorPrimitives.MultiplyAdd(Column(column), random.NextNormal(), sum, sum);
    }

    /// <summary>Transposes a square matrix in place.</summary>
    public ColumnMatrix Transpose()
    {
        for (int column = 0; column < Columns; column++)
        {
            for (int row = 0; row < column; row++)
                (this[row, column], this[column, row]) = (this[column, row], this[row, column]);
        }

        return this;
    }

    /// <summary>Becomes a covariance's lower factor, with a column of zeros for each row that the earlier ones fix.</summary>
    public ColumnMatrix SetCholesky(ColumnMatrix covariance)
    {
        Clear(covariance.Rows, covariance.Rows);
        for (int column = 0; column < Columns; column++)
        {
            Span<double> rest = Column(column)[column..];
            covariance.Column(column)[column..].CopyTo(rest);
            for (int earlier = 0; earlier < column; earlier++)
                TensorPrimitives.MultiplyAdd(Column(earlier)[column..], -this[column, earlier], rest, rest);
            if (rest[0] <= 1e-13 * covariance[column, column])
                rest.Clear();
            else
                TensorPrimitives.Divide(rest, Math.Sqrt(rest[0]), rest);
        }

        return this;
    }

    /// <summary>Takes a matrix's size and values.</summary>
    public ColumnMatrix Set(Matrix<double> other)
    {
        other.ToColumnMajorArray().CopyTo(Clear(other.RowCount, other.ColumnCount).Entries);
        return this;
    }

    public Matrix<double> ToMatrix() => CreateMatrix.Dense(Rows, Columns, Entries.ToArray());

    /// <summary>For a factor of a covariance, a row's length is that row's standard deviation.</summary>
    public double RowLength(int row)
    {
        double sum = 0;
        for (int column = 0; column < Columns; column++)
            sum += this[row, column] * this[row, column];
        return Math.Sqrt(sum);
    }

    public void RowLengths(Span<double> lengths)
    {
        for (int row = 0; row < lengths.Length; row++)
            lengths[row] = RowLength(row);
    }

    /// <summary>
    /// Rotates columns until the matrix is lower triangular. Givens rotations multiply where reflections would subtract, so
    /// a small variance keeps its digits beside a huge one.
    /// </summary>
    /// <param name="pivots">For the first rows: the column that each ends in, or -1 if the rows above it fix it.</param>
    /// <returns>The columns that those first rows took.</returns>
    public int Triangularise(Span<int> pivots)
    {
        int pivot = 0, taken = 0;
        pivots.Fill(-1);
        for (int row = 0; row < Rows && pivot < Columns; row++)
        {
            for (int column = pivot + 1; column < Columns; column++)
            {
                if (this[row, column] != 0)
                    Rotate(Column(pivot)[row..], Column(column)[row..]);
            }

            if (row >= pivots.Length)
                pivot++;
            else if (Math.Abs(this[row, pivot]) <= 1e-14 * RowLength(row))
                this[row, pivot] = 0;
            else
                (pivots[row], taken) = (pivot, ++pivot);
        }

        return taken;
    }

    /// <summary>The same values on the current tape.</summary>
    public Tensor ToTensor()
    {
        Tensor tensor = Tensor.Filled(Rows, Columns, 0);
        for (int column = 0; column < Columns; column++)
        {
            for (int row = 0; row < Rows; row++)
                tensor.Value[row, column] = (float)this[row, column];
        }

        return tensor;
    }

    public void Transfer(StateTransfer state)
    {
        (int rows, int columns) = (state.Value(Rows), state.Value(Columns));
        state.CheckSize(rows, columns);
        state.Values((state.IsReading ? Clear(rows, columns) : this).Entries);
    }

    /// <summary>Turns two columns so that the second begins with zero.</summary>
    private static void Rotate(Span<double> kept, Span<double> emptied)
    {
        double length = Math.Sqrt(kept[0] * kept[0] + emptied[0] * emptied[0]);
        if (length < 1e-150)
        {
            emptied[0] = 0;
            return;
        }

        double cos = kept[0] / length, sin = emptied[0] / length;
        (kept[0], emptied[0]) = (length, 0);
        int i = 1;
        for (; i <= kept.Length - Lanes.Count; i += Lanes.Count)
        {
            Lanes a = new(kept[i..]), b = new(emptied[i..]);
            (a * cos + b * sin).CopyTo(kept[i..]);
            (b * cos - a * sin).CopyTo(emptied[i..]);
        }

        for (; i < kept.Length; i++)
            (kept[i], emptied[i]) = (kept[i] * cos + emptied[i] * sin, emptied[i] * cos - kept[i] * sin);
    }
}
