using SkiaSharp;
using Spindrift.Autodiff;
using Spindrift.IO;

namespace Spindrift.Experiments;

/// <summary>One sequence's particles at four steps, drawn over its frames or over a plan.</summary>
/// <param name="Name">The start of the file's name.</param>
/// <param name="Sequence">The frames and the truth.</param>
/// <param name="Outcome">A run that <see cref="Record"/> has added to.</param>
/// <param name="World">The part of the plane to show.</param>
internal sealed record Snapshots(string Name, Sequence Sequence, Outcome Outcome, SKRect World) : Figure(Name, [])
{
    private const int Margin = 14, Caption = 26, Inset = 128;
    private static readonly SKColor Particle = new(255, 127, 14), Truth = new(31, 119, 180);

    /// <summary>With walls, even none, the cloud lies on a plan and the frame stands beside it.</summary>
    public IReadOnlyList<(double X1, double Y1, double X2, double Y2)>? Walls { get; init; }

    private float Zoom => (Walls is null ? 300 : 480) / World.Width;

    /// <summary>Keeps each particle's x, y and weight at the steps that are drawn.</summary>
    public static void Record(SpecifiedModel model, Sequence sequence, FilterOptions options, Outcome outcome)
    {
        var tape = new Tape { IsRecording = false };
        using var tracker = new Tracker(model, options, tape);
        Inference.Feed(tracker, sequence, FrameFeatures.Observations(model, sequence, tape), fromTruth: false, (step, _) =>
        {
            Cloud cloud = ((CloudFilter)tracker.Filter).Cloud;
            double At(int row, int particle) => model.Units.States.ToUser(row, cloud.Particles[row, particle]);
            if (Steps(sequence).Contains(step))
                outcome.Curves[$"cloud {step}"] =
                    [.. Enumerable.Range(0, cloud.Count).SelectMany(i => (double[])[At(0, i), At(1, i), cloud.Weights[0, i]])];
        });
    }

    public override void Save(string path)
    {
        int across = Walls is null ? 4 : 2, width = (int)(Zoom * World.Width) + Margin + (Walls is null ? 0 : Inset + Margin);
        int height = (int)(Zoom * World.Height) + Caption + Margin;
        using var bitmap = new SKBitmap(across * width + Margin, 4 / across * height + Caption);
        using var canvas = new SKCanvas(bitmap);
        canvas.Clear(SKColors.White);
        foreach ((int index, int step) in Steps(Sequence).Index())
        {
            canvas.ResetMatrix();
            canvas.Translate(Margin + index % across * width, Caption + index / across * height);
            Write(canvas, $"Step {step}", 0, -8);
            DrawStep(canvas, step);
        }

        canvas.ResetMatrix();
        Write(canvas, "Orange: particles, larger with their weight. Blue: the true position and the path so far.", Margin,
            bitmap.Height - 12);
        using SKData png = bitmap.Encode(SKEncodedImageFormat.Png, 100);
        AtomicFile.Write(path, png.SaveTo);
    }

    // A sequence of 50 steps has no step 50.
    private static int[] Steps(Sequence sequence) => [0, sequence.Length / 4, sequence.Length / 2, sequence.Length - 1];

    private static void Write(SKCanvas canvas, string text, float x, float y)
    {
        using var typeface = SKTypeface.FromFamilyName(ScottPlot.Fonts.Default);
        using var font = new SKFont(typeface, 15);
        using var ink = new SKPaint { IsAntialias = true };
        canvas.DrawText(text, x, y, SKTextAlign.Left, font, ink);
    }

    private void DrawStep(SKCanvas canvas, int step)
    {
        SKRect area = SKRect.Create(Zoom * World.Width, Zoom * World.Height);
        using SKBitmap frame = FrameAt(step);
        canvas.DrawBitmap(frame, Walls is null ? area : SKRect.Create(area.Right + Margin, 0, Inset, Inset));
        using var pen = new SKPaint { IsAntialias = true, StrokeWidth = 2, Color = SKColors.DimGray };
        foreach ((double x1, double y1, double x2, double y2) in Walls ?? [])
            canvas.DrawLine(Place(x1, y1), Place(x2, y2), pen);

        canvas.Save();
        canvas.ClipRect(SKRect.Inflate(area, 4, 4));
        SKPoint[] path = [.. Sequence.States![(Walls is null ? Math.Max(0, step - 3) : 0)..(step + 1)]
            .Select(state => Place(state[0], state[1]))];
        pen.Color = Truth.WithAlpha(150);
        canvas.DrawPoints(SKPointMode.Polygon, path, pen);
        pen.Color = Particle.WithAlpha(190);
        foreach (double[] particle in Outcome.Curves[$"cloud {step}"].Chunk(3))
            canvas.DrawCircle(Place(particle[0], particle[1]), 1.2f + 10 * (float)Math.Sqrt(particle[2]), pen);
        (pen.Color, pen.Style, pen.StrokeWidth) = (Truth, SKPaintStyle.Stroke, 2.5f);
        canvas.DrawCircle(path[^1], Walls is null ? 7 * Zoom : 10, pen);
        canvas.Restore();
    }

    // A plan has y upwards, so that left and right agree with the camera.
    private SKPoint Place(double x, double y) =>
        new(Zoom * ((float)x - World.Left), Zoom * (Walls is null ? (float)y - World.Top : World.Bottom - (float)y));

    private SKBitmap FrameAt(int step)
    {
        FrameShape shape = Sequence.Frames!.Shape;
        byte[] pixels = new byte[shape.Bytes];
        Sequence.Frames.Read(step, pixels);
        SKColor[] colours = [.. pixels.Chunk(shape.Channels).Select(at => new SKColor(at[0], at[at.Length / 2], at[^1]))];
        return new(shape.Width, shape.Height) { Pixels = colours };
    }
}
