using System.Runtime.InteropServices;
using Spindrift.Autodiff.Kernels;

namespace Spindrift.Autodiff;

public sealed partial class Tensor
{
    /// <summary>One row: a feature of every particle.</summary>
    public Tensor this[int row] => Slice(row, 1);

    /// <summary>Consecutive rows.</summary>
    public Tensor this[Range rows] => Slice(rows.Start.GetOffset(Rows), rows.End.GetOffset(Rows) - rows.Start.GetOffset(Rows));

    /// <summary>The rows of all the parts, in order. A part that is one column is repeated to match the others.</summary>
    public static Tensor Stack(params ReadOnlySpan<Tensor> parts)
    {
        if (parts.IsEmpty)
            throw new ArgumentException("There is nothing to stack.", nameof(parts));
        return parts.Length == 1 ? parts[0] : StackTwo(Stack(parts[..(parts.Length / 2)]), Stack(parts[(parts.Length / 2)..]));
    }

    /// <summary>A single column repeated; a tensor that already has that many columns is returned as it is.</summary>
    public Tensor Repeat(int columns)
    {
        if (Columns == columns)
            return this;
        if (Columns != 1)
            throw new ArgumentException($"A tensor of {Shape} cannot be repeated to {columns} columns.", nameof(columns));
        Tensor result = Blank(Rows, columns);
        Value.CopyTo(result.Value);
        return result.Record(static y => y.First.AddGradient(y.Gradient), this);
    }

    /// <summary>The given columns, in the given order. A column may be picked many times.</summary>
    public Tensor Gather(params ReadOnlySpan<int> columns)
    {
        Tensor result = Blank(Rows, columns.Length);
        Picking.Gather(Value, columns, result.Value);
        if (!NeedsGradient)
            return result;
        result.Saved = Tape.Allocate(1, columns.Length);
        MemoryMarshal.Cast<int, float>(columns).CopyTo(result.Saved.Row(0));
        return result.Record(
            static y => Picking.AddBack(y.Gradient, MemoryMarshal.Cast<float, int>(y.Saved.Row(0)), y.First.GradientToAddTo()),
            this);
    }

    /// <summary>Rows become columns.</summary>
    public Tensor Transpose()
    {
        Tensor result = Blank(Columns, Rows);
        Simd.Run(new Transposition(Value, result.Value));
        return result.Record(static y =>
        {
            Block share = y.First.RentLike();
            Simd.Run(new Transposition(y.Gradient, share));
            y.First.TakeGradient(share);
        }, this);
    }

    /// <summary>The same entries, read row after row, in another shape.</summary>
    public Tensor Reshape(int rows, int columns)
    {
        if ((long)rows * columns != (long)Rows * Columns)
            throw new ArgumentException($"A tensor of {Shape} cannot be reshaped to {rows} x {columns}.");
        Tensor result = Blank(rows, columns);
        CopyInOrder(Value, result.Value);
        return result.Record(static y =>
        {
            Block share = y.First.RentLike();
            y.CopyInOrder(y.Gradient, share);
            y.First.TakeGradient(share);
        }, this);
    }

    /// <summary>The given rows, in the given order.</summary>
    internal Tensor PickRows(ReadOnlySpan<int> rows)
    {
        int run = Math.Min(1, rows.Length);
        while (run < rows.Length && rows[run] == rows[0] + run)
            run++;
        Tensor head = Slice(run == 0 ? 0 : rows[0], run);
        return run == rows.Length ? head : StackTwo(head, PickRows(rows[run..]));
    }

    internal Tensor Slice(int start, int count)
    {
        if (start < 0 || count < 0 || start + count > Rows)
            throw new ArgumentOutOfRangeException(nameof(start), $"A tensor of {Shape} has no rows {start}..{start + count}.");
        if (count == Rows)
            return this;
        Tensor result = Tape.Wrap(Value.RowRange(start, count));
        result.Setting = start;
        return count == 0 ? result : result.Record(
            static y => Simd.Run(new Accumulate(y.Gradient, y.First.GradientToAddTo().RowRange(y.Setting, y.Rows))), this);
    }

    private static Tensor StackTwo(Tensor top, Tensor bottom)
    {
        if (top.Rows == 0 || bottom.Rows == 0)
            return top.Rows == 0 ? bottom : top;
        Tensor result = top.Tape.New(top.Rows + bottom.Rows, Agree(top.Columns, bottom.Columns, top, bottom));
        top.Value.CopyTo(result.Value.RowRange(0, top.Rows));
        bottom.Value.CopyTo(result.Value.RowRange(top.Rows, bottom.Rows));
        return result.Record(static y =>
        {
            y.First.AddGradient(y.Gradient.RowRange(0, y.First.Rows));
            y.Second.AddGradient(y.Gradient.RowRange(y.First.Rows, y.Second.Rows));
        }, top, bottom);
    }

    private void CopyInOrder(Block source, Block target)
    {
        Block packed = Tape.Pool.Rent(source.Rows * source.Columns, 1);
        source.Write(packed.Storage);
        target.Read(packed.Storage);
        Tape.Pool.Return(packed);
    }
}
