using TensorPrimitives = System.Numerics.Tensors.TensorPrimitives;

namespace Spindrift.Benchmarks;

/// <summary>The paper's autoencoder, forward and backward. As in training, the threads share out sequences of frames.</summary>
internal static class Images
{
    private const int Features = 32;

    public static JsonObject Measure(Request request)
    {
        int sequences = request.Sequences ?? 2;
        var frames = new Speckles(request.Steps ?? 32);
        var encoder = new Autoencoder(frames.Shape, Features);
        float Pass(Tape tape)
        {
            Tensor loss = encoder.ReconstructionLoss(encoder.Encode(frames, 0, frames.Count), frames, 0);
            tape.Backward(loss);
            return loss[0, 0];
        }

        // The first pass makes the weights, so it runs alone.
        JsonObject result = [];
        var workers = new Workers(threads: 0);
        workers.Run(1, recording: true, (_, tape) =>
        {
            result["loss"] = Pass(tape);
            if (!request.Arrays)
                return;
            Parameter[] learned = [.. tape.Parameters.Where(parameter => parameter.IsLearned)];
            result["parameters"] = Packing.ByName(learned, Packing.Pack);
            result["gradient_norms"] = Packing.ByName(learned, parameter => TensorPrimitives.Norm(tape.GradientOf(parameter)));
            (int height, int width, int channels) = frames.Shape;
            result["frames"] = Packing.Pack(frames.Pixels.Select(pixel => pixel / 255f), frames.Count, height, width, channels);
        });
        double seconds = Timing.Median(request, () => workers.Run(sequences, recording: true, (_, tape) => Pass(tape)));
        (result["seconds"], result["threads"]) = (seconds / sequences / frames.Count, Math.Min(sequences, workers.Count));
        return result;
    }

    private sealed class Speckles : Frames
    {
        public Speckles(int count)
        {
            (Count, Pixels) = (count, new byte[count * Shape.Bytes]);
            new Random(0).NextBytes(Pixels);
        }

        public byte[] Pixels { get; }

        public override FrameShape Shape => new(128, 128, 3);

        public override int Count { get; }

        public override void Read(int index, Span<byte> pixels) => Pixels.AsSpan(index * Shape.Bytes, Shape.Bytes).CopyTo(pixels);
    }
}
