using System.Numerics;

namespace Spindrift.Experiments;

/// <summary>What a robot sees along its path: a ray is cast for each column of pixels, over 90 degrees.</summary>
internal sealed class MazeCamera(MazePlan plan, double[][] poses) : Frames
{
    private const int Side = 32;
    private const float WallHeight = 0.8f;
    private static readonly Vector3 Sky = new(150, 190, 230), Floor = new(90, 80, 70);
    private static readonly Vector3[] Paints = [new(200, 70, 60), new(70, 170, 80), new(220, 200, 80)];

    public override FrameShape Shape => new(Side, Side, 3);

    public override int Count => poses.Length;

    public override void Read(int index, Span<byte> pixels)
    {
        double[] pose = poses[index];
        (double sin, double cos) = Math.SinCos(pose[2]);
        for (int column = 0; column < Side; column++)
        {
            double left = 1 - (2 * column + 1.0) / Side;
            (int texture, float depth, float along) = Cast(pose[0], pose[1], cos - left * sin, sin + left * cos);
            float half = Side / 4f * WallHeight / depth, perRow = 0.5f / half;
            Vector3 paint = Paints[texture] / (1 + 0.15f * depth);
            for (int row = 0; row < Side; row++)
            {
                float below = row + 0.5f - Side / 2f, covered = Math.Clamp(half - Math.Abs(below) + 0.5f, 0, 1);
                Vector3 colour = below < 0 ? Sky : Floor;
                if (covered > 0)
                    colour += covered * (paint * Shade(texture, along, 0.5f + below * perRow) - colour);
                int at = 3 * (row * Side + column);
                (pixels[at], pixels[at + 1], pixels[at + 2]) = ((byte)colour.X, (byte)colour.Y, (byte)colour.Z);
            }
        }
    }

    /// <summary>Upright stripes, level stripes or checks, at a point of a wall whose sides are 1 long.</summary>
    private static float Shade(int texture, float along, float down)
    {
        int upright = texture == 1 ? 0 : (int)(4 * along), level = texture == 0 ? 0 : (int)(4 * down);
        return (upright + level) % 2 == 0 ? 1 : 0.7f;
    }

    /// <summary>The first wall on a ray, its depth in cells, and where along it the ray lands.</summary>
    private (int Texture, float Depth, float Along) Cast(double x, double y, double dx, double dy)
    {
        MazePlan.Cell cell = MazePlan.CellAt(x, y);
        (x, y) = (x / MazePlan.CellSide, y / MazePlan.CellSide);
        while (true)
        {
            double toX = Math.Abs((cell.X + (dx > 0 ? 1 : 0) - x) / dx), toY = Math.Abs((cell.Y + (dy > 0 ? 1 : 0) - y) / dy);
            MazePlan.Cell next = toX < toY ? new(cell.X + (dx > 0 ? 1 : -1), cell.Y) : new(cell.X, cell.Y + (dy > 0 ? 1 : -1));
            if (plan.Between(cell, next) is var texture and not MazePlan.Open)
            {
                // Measured from the viewer's left, so that a wall looks the same whichever way it faces.
                double along = toX < toY ? -Math.Sign(dx) * (y + toX * dy) : Math.Sign(dy) * (x + toY * dx);
                return (texture, (float)Math.Max(1e-3, toX < toY ? toX : toY), (float)(along - Math.Floor(along)));
            }

            cell = next;
        }
    }
}
