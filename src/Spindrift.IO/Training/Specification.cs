using System.Text;

namespace Spindrift.IO;

/// <summary>A model that its user has written in TOML, with values that are still to be learned.</summary>
/// <example><code>
/// LearningResult result = Specification.Load("robot.toml").Train(["log.csv"]);
/// foreach (string warning in result.Warnings)
///     Console.Error.WriteLine(warning);
/// </code></example>
public sealed class Specification
{
    private readonly string name;

    private Specification(Stream stream, string name)
    {
        using (stream)
            (Parts, this.name) = (ModelFile.ReadSpecification(stream, name), name);
    }

    /// <summary>The columns that it names.</summary>
    public Columns Columns => Parts.Columns;

    internal ModelSpecification Parts { get; }

    /// <summary>Reads a TOML file.</summary>
    /// <exception cref="InputException">The file is missing, or is no specification. Training checks its meaning.</exception>
    public static Specification Load(string path) => new(ModelFile.Open(path), path);

    /// <summary>Reads TOML text.</summary>
    /// <exception cref="InputException">The text is no specification. Training checks its meaning.</exception>
    public static Specification Parse(string text) => new(new MemoryStream(Encoding.UTF8.GetBytes(text)), "the specification");

    /// <summary>Learns from tables, and gives the model that <c>spindrift train --model</c> does.</summary>
    /// <param name="paths">The files, or folders of them. What their reader notices is among the result's warnings.</param>
    /// <param name="options">What to do differently.</param>
    /// <param name="cancellation">Stops at the next update, and returns the best model so far.</param>
    /// <exception cref="InputException">A table cannot be read, or does not suit the specification.</exception>
    public LearningResult Train(
        IReadOnlyList<string> paths, LearningOptions? options = null, CancellationToken cancellation = default)
    {
        var context = new JobContext([], cancellation);
        var request = new LearningRequest([.. paths.Select(DataSource.At)], new(new(), new()), options ?? new());
        TrainingRun run = (request with { Specification = this }).Read(Team.Alone, context).Train(context);
        return run.Result with { Warnings = [.. run.Warnings] };
    }

    /// <summary>Learns from sequences whose values stand in the order of <see cref="Columns"/>.</summary>
    /// <param name="sequences">The data, with true states on all rows, some or none.</param>
    /// <param name="options">What to do differently.</param>
    /// <param name="cancellation">Stops at the next update, and returns the best model so far.</param>
    /// <exception cref="InputException">The sequences do not suit the specification.</exception>
    public LearningResult Learn(
        IEnumerable<Sequence> sequences, LearningOptions? options = null, CancellationToken cancellation = default)
    {
        CheckSize(Columns, Parts.Images);
        options = (options ?? new()) with { Specification = Parts };
        var job = new LearningJob(Corpus.Of(sequences), options.ValidationCorpus, Columns, options);
        return job.Train(new([], cancellation)).Result;
    }

    internal void CheckSize(Columns columns, ImageSpecification? images) =>
        InputFile.Naming(name, () => SpecificationSize.Check(Parts with { Columns = columns, Images = images }));
}
