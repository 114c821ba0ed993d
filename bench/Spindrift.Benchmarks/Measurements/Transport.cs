namespace Spindrift.Benchmarks;

/// <summary>Whole transport resamplings, from weighted particles to moved ones, on one thread.</summary>
internal static class Transport
{
    public static JsonObject Measure(Request request)
    {
        var options = new TransportOptions();
        Resampler resampler = Resampler.Transport(options);
        int count = request.Particles ?? 100;
        // The filter's own refusal of too many particles.
        _ = new ParticleFilter(Training.Model(2), new() { Particles = count, Resampler = resampler });
        var tape = new Tape { IsRecording = false };
        using Tape.Scope scope = tape.Activate();
        SampleCloud[] clouds =
            [.. Enumerable.Range(0, request.Sequences ?? 4).Select(_ => SampleCloud.Draw(request.Dimension ?? 2, count))];
        Cloud Resample(SampleCloud cloud)
        {
            tape.Reset();
            return resampler.Resample(cloud.OnTape);
        }

        bool converged = true;
        double seconds = Timing.Median(request, () => Array.ForEach(clouds, cloud => converged &= !Resample(cloud).IsInexact));
        return new()
        {
            ["seconds"] = seconds / clouds.Length,
            ["converged"] = converged,
            ["epsilon"] = options.Epsilon,
            ["tolerance"] = options.Tolerance,
            ["clouds"] = !request.Arrays ? null : new JsonArray([.. clouds.Select(cloud => new JsonObject
            {
                ["particles"] = Packing.Pack(cloud.Particles),
                ["log_weights"] = Packing.Pack(cloud.LogWeights),
                ["moved"] = Packing.Pack(Resample(cloud).Particles.ToArray(), cloud.Particles.Rows, count),
            })]),
        };
    }
}
