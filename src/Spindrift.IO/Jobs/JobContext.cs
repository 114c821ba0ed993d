namespace Spindrift.IO;

/// <summary>Where a job's warnings go, and the signal that stops it.</summary>
internal sealed record JobContext(WarningLog Warnings, CancellationToken Cancellation)
{
    /// <summary>Runs work that cannot be cancelled and writes nothing, and abandons it at the signal.</summary>
    public T Abandonable<T>(Func<T> work) => Task.Run(work, Cancellation).WaitAsync(Cancellation).GetAwaiter().GetResult();

    /// <summary>Reads whole tables, and warns of what the reader noticed.</summary>
    public Dataset Read(IReadOnlyList<DataSource> sources, Columns columns, ReadOptions options)
    {
        Dataset data = Abandonable(() => Dataset.ReadSources(sources, columns, options));
        Warnings.Add(data.Notes);
        return data;
    }
}
