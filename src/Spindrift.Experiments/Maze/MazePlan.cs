using Spindrift.Autodiff;

namespace Spindrift.Experiments;

/// <summary>
/// A grid of square cells with thin walls between some of them. Every wall has one of three textures, chosen at random, so
/// each texture recurs all over the maze. The three plans are fixed: no seed changes them.
/// </summary>
internal sealed class MazePlan
{
    public const int CellSide = 100, Textures = 3, Open = -1;

    // This share of the walls that a perfect maze would have is taken out, which makes loops and rooms.
    private const double Openings = 0.25;

    // Indexed by the cell whose low-x or low-y side it is.
    private readonly int[,] acrossX, acrossY;

    public MazePlan(int number)
    {
        (Width, Height) = number switch
        {
            1 => (10, 5),
            2 => (15, 9),
            3 => (20, 13),
            _ => throw new InputException($"There is no maze {number}. Give --maze 1, 2 or 3."),
        };
        var random = new RandomSource((ulong)number);
        (acrossX, acrossY) = (new int[Width + 1, Height], new int[Width, Height + 1]);
        foreach ((Cell from, Cell to) in Sides())
            Between(from, to) = random.NextIndex(Textures);
        Carve(new(0, 0), [], random);
        foreach ((Cell from, Cell to) in Sides()
            .Where(side => Holds(side.From) && Holds(side.To) && random.NextUniform() < Openings))
            Between(from, to) = Open;
    }

    /// <summary>The number of cells along x.</summary>
    public int Width { get; }

    /// <summary>The number of cells along y.</summary>
    public int Height { get; }

    /// <summary>The ends of every wall.</summary>
    public IEnumerable<(double X1, double Y1, double X2, double Y2)> Walls =>
        Sides().Where(side => Between(side.From, side.To) != Open).Select(side => (
            (double)CellSide * side.To.X, (double)CellSide * side.To.Y, CellSide * (side.From.X + 1.0),
                CellSide * (side.From.Y + 1.0)));

    public static Cell CellAt(double x, double y) => new((int)Math.Floor(x / CellSide), (int)Math.Floor(y / CellSide));

    /// <summary>The texture of the wall between two neighbours, or <see cref="Open"/>.</summary>
    public ref int Between(Cell a, Cell b) =>
        ref a.Y == b.Y ? ref acrossX[Math.Max(a.X, b.X), a.Y] : ref acrossY[a.X, Math.Max(a.Y, b.Y)];

    public Cell[] Exits(Cell cell) => [.. Neighbours(cell).Where(next => Between(cell, next) == Open)];

    private static Cell[] Neighbours(Cell cell) =>
        [new(cell.X + 1, cell.Y), new(cell.X, cell.Y + 1), new(cell.X - 1, cell.Y), new(cell.X, cell.Y - 1)];

    private bool Holds(Cell cell) => cell.X >= 0 && cell.X < Width && cell.Y >= 0 && cell.Y < Height;

    private IEnumerable<(Cell From, Cell To)> Sides() =>
        from x in Enumerable.Range(0, Width + 1)
        from y in Enumerable.Range(0, Height + 1)
        from before in new Cell[] { new(x - 1, y), new(x, y - 1) }
        where Holds(before) || Holds(new(x, y))
        select (before, new Cell(x, y));

    /// <summary>A depth-first walk that opens a way into every cell.</summary>
    private void Carve(Cell cell, HashSet<Cell> reached, RandomSource random)
    {
        reached.Add(cell);
        foreach (Cell next in Neighbours(cell).OrderBy(_ => random.NextUniform()))
        {
            if (!Holds(next) || reached.Contains(next))
                continue;
            Between(cell, next) = Open;
            Carve(next, reached, random);
        }
    }

    internal readonly record struct Cell(int X, int Y);
}
