using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Spindrift.IO;

/// <summary>Saves and loads models. They come back with the same bits, and loading runs no code from the file.</summary>
/// <example><code>
/// ModelFile.Save(result.Model, "robot.safetensors");
/// SpecifiedModel model = ModelFile.Load("robot.safetensors");
/// </code></example>
public static partial class ModelFile
{
    /// <summary>Writes one safetensors file, whole or not at all.</summary>
    /// <exception cref="InputException">The path cannot take a file.</exception>
    /// <exception cref="IOException">The write failed. Any earlier file is as it was.</exception>
    public static void Save(SpecifiedModel model, string path) => Contents(model).Save(path);

    /// <summary>Reads a saved model, or a TOML specification whose values are all given. The contents tell which it is.</summary>
    /// <exception cref="InputException">The file is missing, damaged, incomplete, too large, or from a newer version.</exception>
    public static SpecifiedModel Load(string path)
    {
        using Stream stream = Open(path);
        return Read(stream, path);
    }

    /// <summary>Writes the parameters of a model that was built in code, and has been trained or run.</summary>
    /// <inheritdoc cref="Save" path="/exception"/>
    public static void SaveParameters(StateSpaceModel model, string path)
    {
        Dictionary<string, string> metadata =
            new() { ["actions"] = model.Units.Actions.Count.ToString(CultureInfo.InvariantCulture) };
        StoredVisits.Write(model, metadata);
        FileKind.Parameters.Save(path, StoredParameters.Of(model), metadata);
    }

    /// <summary>Gives saved parameters to a model that the same code has built.</summary>
    /// <exception cref="InputException">The file is damaged or does not fit the model, which is unchanged.</exception>
    public static void LoadParameters(StateSpaceModel model, string path) => FileKind.Parameters.Load(path, file =>
    {
        int actions = int.Parse(file.Metadata["actions"], NumberStyles.None, CultureInfo.InvariantCulture);
        Safetensors.Require(actions <= Limits.Columns, "it claims too many actions");
        model.Prepare(actions, seed: 0);
        StoredVisits.Replay(model, file.Metadata);
        StoredParameters.Restore(model, file.Tensors, "Build the model as it was when it was saved.");
        return model;
    });

    internal static Safetensors Contents(SpecifiedModel model)
    {
        // A file of this version has no implied range, so one that was implied is written out.
        TrainingRange? range = model.Specification.Range is { } known ? known with { IsImplied = false } : null;
        JsonObject specification = SpecificationWriter.Write(model.Specification with { Range = range });
        specification.Remove("columns", out JsonNode? columns);
        Dictionary<string, string> metadata = new()
        {
            ["specification"] = JsonText.Of(specification),
            ["columns"] = JsonText.Of(columns!),
            ["scaling"] = JsonText.Of(StoredUnits.Write(model.Units)),
            ["parameters"] = JsonText.Of(SpecificationWriter.Values(model)),
        };
        StoredErrors.Write(model, metadata);
        FileKind kind = model.Locator is null ? FileKind.Model.WithoutLocator : FileKind.Model;
        return kind.Of(StoredParameters.Of(model), metadata);
    }

    internal static SpecifiedModel Read(Stream stream, string name) => IsBinary(stream)
        ? FileKind.Model.Read(stream, name, Restore)
        : InputFile.Naming(name, () => Build(SpecificationSize.Check(ReadToml(stream))));

    /// <summary>Reads a TOML specification that may leave values to be fitted, and columns to be named.</summary>
    /// <remarks>Repeats without a range describe earlier data, whose columns may have been others, so they are dropped.</remarks>
    internal static ModelSpecification ReadSpecification(Stream stream, string name) => IsBinary(stream)
        ? throw UserText.Error($"{name} is not a TOML specification. Give --model a text file that describes the model.")
        : InputFile.Naming(name, () => ReadToml(stream)) with { Repeats = null };

    /// <summary>Whether a path is meant as data. What cannot be looked into twice, or holds nothing, counts as a model.</summary>
    internal static bool IsData(string path)
    {
        if (Directory.Exists(path))
            return true;
        if (Path.GetExtension(path) is ".toml" or ".safetensors" || !File.Exists(path) || new FileInfo(path).Length == 0)
            return false;
        using Stream stream = InputFile.Open(path);
        if (!stream.CanSeek)
            return false;
        byte[] start = new byte[1 << 16];
        start = start[..stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
        // A damaged model has lost its length or its brace, but hardly both. Gzip may have zeros where a length has.
        stream.Position = 0;
        bool isSaved = start is not [0x1F, 0x8B, 8, ..] && (IsBinary(stream)
            || (start.Length > 8 && start[8] == '{' && start.AsSpan(0, 8).ContainsAnyExceptInRange((byte)'\t', (byte)'~')));
        return !isSaved && !SpecificationKey.IsMatch(Decode(new MemoryStream(start), Encoding.UTF8));
    }

    [GeneratedRegex(@"(^|[\r\n])[ \t]*(\[ *)?(columns|initial|dynamics|measurement) *(\]|\.\w+ *[=\]]|= *\{)")]
    private static partial Regex SpecificationKey { get; }

    private static SpecifiedModel Build(ModelSpecification specification) => specification.Locator is null
        ? SpecifiedModel.Build(specification)
        : throw UserText.Error("its locator has not been trained. Fit it with `train --model`, or leave [locator] out.");

    private static SpecifiedModel Restore(Safetensors file)
    {
        JsonObject root = FileKind.Entry(file, "specification");
        root["columns"] = FileKind.Entry(file, "columns");
        ModelSpecification specification = SpecificationSize.Check(SpecificationReader.Read(root));
        Units units = StoredUnits.Read(FileKind.Entry(file, "scaling"), specification);
        if (file.Metadata["format_version"] == "1")
            specification = specification with { Range = TrainingRange.ImpliedBy(specification, units) };
        var model = SpecifiedModel.Build(specification, units);
        StoredParameters.Restore(model, file.Tensors, FileKind.Model.Remedy);
        model.Errors = StoredErrors.Read(model, file);
        return model;
    }

    /// <summary>Opens a file or a pipe, as a stream that can seek.</summary>
    internal static Stream Open(string path)
    {
        FileStream file = InputFile.Open(path);
        if (file.CanSeek)
            return file;
        using (file)
        {
            var copy = new MemoryStream();
            byte[] chunk = new byte[1 << 16];
            for (int count; (count = file.Read(chunk)) > 0;)
            {
                if (copy.Length > Limits.SpecificationBytes)
                    throw UserText.Error($"{path} is a pipe that holds more than 16 MiB. Save it to a file first.");
                copy.Write(chunk, 0, count);
            }
            copy.Position = 0;
            return copy;
        }
    }

    // A safetensors file starts with a length in 8 bytes, whose upper half is zero. No text has four zeros in a row.
    private static bool IsBinary(Stream stream)
    {
        Span<byte> start = stackalloc byte[8];
        int length = stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        stream.Position = 0;
        return length == start.Length && !start[4..].ContainsAnyExcept((byte)0);
    }

    private static ModelSpecification ReadToml(Stream stream)
    {
        if (stream.Length > Limits.SpecificationBytes)
            throw UserText.Error("it is neither a model nor a specification of at most 16 MiB. Check the path.");
        string text = Decode(stream, Encoding.UTF8);
        if (text.Contains('\uFFFD'))
            text = Decode(stream, CodePagesEncodingProvider.Instance.GetEncoding(1252)!);
        if (string.IsNullOrWhiteSpace(text))
            throw UserText.Error("it is empty. Give a trained model, or a specification.");
        text = text.Replace("\r\n", "\n").Replace('\r', '\n');
        return SpecificationReader.Read(TomlTree.Parse(text), text);
    }

    private static string Decode(Stream stream, Encoding unlessMarked)
    {
        stream.Position = 0;
        using var reader = new StreamReader(stream, unlessMarked, detectEncodingFromByteOrderMarks: true, leaveOpen: true);
        return reader.ReadToEnd();
    }
}
