using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Serialization;
using Spindrift.IO;

namespace Spindrift.Experiments;

/// <summary>Finished runs, a file each. A file's name holds a hash of all that decides its result.</summary>
internal sealed class RunStore(string folder)
{
    public static JsonSerializerOptions Format { get; } = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseLower) },
    };

    private string Runs => Path.Combine(folder, "runs");

    /// <summary>Makes the folder, so that one that cannot be written fails before the first run and not after it.</summary>
    public void Prepare()
    {
        try
        {
            Directory.CreateDirectory(Runs);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(UserText.Clean($"The folder '{folder}' cannot be made. Give --out another."), error);
        }

        AtomicFile.Check(Path.Combine(Runs, "run.json"));
    }

    /// <summary>Null if the run was never finished, or its file is damaged: either way it must be run again.</summary>
    public Outcome? Find(Experiment experiment, Run run)
    {
        Identity identity = Identify(experiment, run);
        try
        {
            Saved? saved = JsonSerializer.Deserialize<Saved>(File.ReadAllBytes(PathOf(identity)), Format);
            return saved?.Run == identity ? saved.Outcome : null;
        }
        catch (Exception error) when (error is IOException or JsonException)
        {
            return null;
        }
    }

    public void Save(Experiment experiment, Run run, Outcome outcome)
    {
        Identity identity = Identify(experiment, run);
        AtomicFile.Write(PathOf(identity), stream => JsonSerializer.Serialize(stream, new Saved(identity, outcome), Format));
    }

    private static Identity Identify(Experiment experiment, Run run) => new(
        $"{typeof(RunStore).Assembly.GetName().Version}", experiment.Name, experiment.Fingerprint,
        run.Name, run.Seed, run.Settings);

    private string PathOf(Identity identity)
    {
        string hash = Convert.ToHexStringLower(SHA256.HashData(JsonSerializer.SerializeToUtf8Bytes(identity, Format)), 0, 6);
        return Path.Combine(Runs, $"{identity.Task}-{identity.Method}-{identity.Seed}-{hash}.json");
    }

    private sealed record Identity(string Version, string Task, string Input, string Method, ulong Seed, Settings Settings);

    private sealed record Saved(Identity Run, Outcome Outcome);
}
