using System.Text.Json.Nodes;

namespace Spindrift.Native;

/// <summary>A model as the bytes of its file. Each job reads its own copy, just as each run of the tool does.</summary>
internal sealed class OpenModel : IResult
{
    /// <summary>What messages call a model that has no file.</summary>
    public const string Unnamed = "the model";

    private readonly string name;
    private readonly (TrainingRun Run, string[] Data)? training;

    /// <exception cref="InputException">The bytes are not a model.</exception>
    public OpenModel(ReadOnlySpan<byte> bytes, string name)
    {
        (Bytes, this.name) = (GC.AllocateArray<byte>(bytes.Length, pinned: true), name);
        bytes.CopyTo(Bytes);
        Copy();
    }

    public OpenModel(TrainingRun run, string[] data)
        : this(Written(ModelFile.Contents(run.Result.Model).Write), Unnamed) => training = (run, data);

    public byte[] Bytes { get; }

    public IReadOnlyCollection<string> Warnings => training?.Run.Warnings ?? [];

    public static OpenModel Load(string path)
    {
        using Stream file = ModelFile.Open(path);
        return file.Length <= Limits.ModelBytes + Limits.ModelHeaderBytes
            ? new(Written(file.CopyTo), path)
            : throw UserText.Error($"{path} is too large to be a model. Check the path.");
    }

    public SpecifiedModel Copy() => ModelFile.Read(new MemoryStream(Bytes, writable: false), name);

    public JsonObject Summary()
    {
        JsonObject json = ModelSummary.Of(Copy());
        json["training"] = training?.Run.ToJson();
        return json;
    }

    public Page Report(JobContext context) => training is var (run, data)
        ? context.Abandonable(() =>
        {
            // The learner's own models are not made for two threads at once.
            lock (run)
                return new TrainingReport(run).Draw(data);
        })
        : Reports.Model(name, Copy());

    private static byte[] Written(Action<Stream> write)
    {
        var stream = new MemoryStream();
        write(stream);
        return stream.ToArray();
    }
}
