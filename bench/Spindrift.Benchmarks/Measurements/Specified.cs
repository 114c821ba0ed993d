using Spindrift.IO;

namespace Spindrift.Benchmarks;

/// <summary>The particle filter of a specification or a model file, on one thread and on the model's own simulation.</summary>
internal static class Specified
{
    public static JsonObject Measure(Request request)
    {
        SpecifiedModel model = Load(request.File ?? throw UserText.Error("Give a specification with --file."));
        var sequence = new Sequence(model.Simulate(1, request.Steps ?? 70, seed: 1)[0].Observations);
        int particles = request.Particles ?? 10_000;
        var options = new FilterOptions
        {
            Particles = particles,
            Threads = 1,
            Quantiles = false,
            ResampleBelow = request.AlwaysResample ? 1 : 0.5,
        };
        double seconds = Timing.Median(request, () => model.Filter(sequence, options));
        return new() { ["nanoseconds_per_particle_step"] = 1e9 * seconds / particles / sequence.Length };
    }

    /// <summary>A model that can simulate its own data.</summary>
    public static SpecifiedModel Load(string path)
    {
        SpecifiedModel model = ModelFile.Load(path);
        if (model.Columns.Actions.Count > 0 || model.Encoder is not null)
            throw new InputException("The model in --file needs actions or images. Give one that needs only observations.");
        return model;
    }
}
