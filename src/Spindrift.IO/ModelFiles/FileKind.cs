using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Spindrift.IO;

/// <summary>One of the things that Spindrift keeps in a safetensors file, and the newest version of its layout.</summary>
/// <param name="Format">Its name in the file's metadata.</param>
/// <param name="Noun">What messages call it.</param>
/// <param name="Version">Raised by any change that an older reader would misread.</param>
/// <param name="Remedy">What to do about a damaged one.</param>
internal sealed record FileKind(string Format, string Noun, int Version, string Remedy)
{
    public static FileKind Model { get; } = new("spindrift-model", "a model", 3, "Copy it again, or train again.");

    public static FileKind Parameters { get; } = new("spindrift-parameters", "a set of parameters", 1, "Save it again.");

    public static FileKind Checkpoint { get; } = new("spindrift-checkpoint", "a checkpoint", 1, "Drop --resume to start afresh.");

    public static FileKind FilterState { get; } = new("spindrift-filter-state", "a filter's state", 3, "Save it again.");

    /// <summary>The same kind in the version before the locator, so that older programs can read what does without one.</summary>
    public FileKind WithoutLocator => this with { Version = 2 };

    public void Save(string path, IReadOnlyDictionary<string, StoredTensor> tensors, Dictionary<string, string> metadata) =>
        Of(tensors, metadata).Save(path);

    public Safetensors Of(IReadOnlyDictionary<string, StoredTensor> tensors, Dictionary<string, string> metadata)
    {
        (metadata["format"], metadata["format_version"]) = (Format, Version.ToString(CultureInfo.InvariantCulture));
        return new(tensors, metadata);
    }

    public T Load<T>(string path, Func<Safetensors, T> read)
    {
        using var stream = InputFile.OpenSeekable(path);
        return Read(stream, path, read);
    }

    /// <summary>Checks the kind and the version, and then reads the contents. Every error names the file.</summary>
    public T Read<T>(Stream stream, string name, Func<Safetensors, T> read)
    {
        var file = Safetensors.Read(stream, name, Noun, Remedy);
        string? format = file.Metadata.GetValueOrDefault("format");
        if (format != Format)
        {
            FileKind? other = Array.Find([Model, Parameters, Checkpoint, FilterState], kind => kind.Format == format);
            throw UserText.Error(
                $"{name} is {(other is null ? "not" : $"{other.Noun}, not")} {Noun} of Spindrift's. Check the path.");
        }
        try
        {
            int version = int.Parse(file.Metadata["format_version"], NumberStyles.None, CultureInfo.InvariantCulture);
            Safetensors.Require(version > 0, "its version is 0");
            return version <= Version ? InputFile.Naming(name, () => read(file)) : throw UserText.Error(
                $"{name} has format version {version}, and this Spindrift reads up to {Version}. Install a newer Spindrift.");
        }
        catch (Exception error) when (error is InvalidDataException or JsonException or KeyNotFoundException or FormatException
            or OverflowException or EndOfStreamException)
        {
            string reason = error is InvalidDataException ? error.Message : "a part of it is missing or malformed";
            throw UserText.Error($"{name} is damaged: {reason}. {Remedy}", error);
        }
    }

    /// <summary>A metadata entry that holds a JSON object.</summary>
    public static JsonObject Entry(Safetensors file, string key)
    {
        try
        {
            // Writing it out finds the broken escapes that a lazy parse would leave for later.
            JsonNode? node = JsonNode.Parse(file.Metadata[key], documentOptions: new() { AllowDuplicateProperties = false });
            return node is JsonObject table && JsonText.Of(table).Length > 0 ? table : throw new FormatException();
        }
        catch (Exception error) when (error is InvalidOperationException or ArgumentException)
        {
            throw new FormatException(error.Message, error);
        }
    }
}
