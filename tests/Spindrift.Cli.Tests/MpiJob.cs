using System.Diagnostics;

namespace Spindrift.Cli.Tests;

/// <summary>The tool under mpiexec, on this machine alone. Skips the calling [SkippableFact] where that MPI is absent.</summary>
internal sealed class MpiJob : IDisposable
{
    // Only so that a deadlock fails its test.
    private static readonly TimeSpan Limit = TimeSpan.FromMinutes(4);

    private static readonly string[] MpichOptions = ["-launcher", "fork", "-hosts", "127.0.0.1"];

    private static readonly string[] OpenMpiOptions =
    [
        "--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "--quiet",
        "--mca", "plm", "isolated", "--mca", "oob_tcp_if_include", "lo", "--mca", "pml", "ob1", "--mca", "btl", "self,vader",
    ];

    private readonly Process launcher;
    private readonly Task<string> output, errors;
    private readonly string folder;

    /// <param name="mpi">mpich or openmpi, as Debian names their launchers.</param>
    /// <param name="folder">The working folder.</param>
    /// <param name="commands">Each rank's arguments.</param>
    public MpiJob(string mpi, string folder, params IEnumerable<string[]> commands)
    {
        string? mpiexec = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .Select(place => Path.Combine(place, $"mpiexec.{mpi}")).FirstOrDefault(File.Exists);
        Skip.If(mpiexec is null, $"{mpi} is not installed.");
        const string Script = "echo $$ > pid$PMI_RANK$PMIX_RANK; exec dotnet \"$0\" \"$@\" --mpi --threads 1";
        string[] rank = [":", "-n", "1", "sh", "-c", Script];
        var ranks = commands.SelectMany(command => (string[])[.. rank, typeof(App).Assembly.Location, .. command]).Skip(1);
        this.folder = folder;
        launcher = Process.Start(new ProcessStartInfo(mpiexec, [.. mpi == "mpich" ? MpichOptions : OpenMpiOptions, .. ranks])
        {
            WorkingDirectory = folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["UCX_TLS"] = "self,sm" },
        })!;
        (output, errors) = (launcher.StandardOutput.ReadToEndAsync(), launcher.StandardError.ReadToEndAsync());
    }

    public MpiJob(string mpi, string folder, int ranks, params string[] arguments)
        : this(mpi, folder, Enumerable.Repeat(arguments, ranks)) { }

    /// <summary>Waits until the job has written a file, or replaced it.</summary>
    public void Await(string path)
    {
        var clock = Stopwatch.StartNew();
        for (DateTime old = File.GetLastWriteTimeUtc(path); File.GetLastWriteTimeUtc(path) == old;)
            Assert.False(launcher.WaitForExit(20) || clock.Elapsed > Limit, $"The job did not write {path}.");
    }

    public void Signal(string signal, int rank)
    {
        string process = File.ReadAllText(Path.Combine(folder, $"pid{rank}")).Trim();
        using var kill = Process.Start("sh", ["-c", $"kill -s {signal} {process}"]);
        kill.WaitForExit();
    }

    public Tool Finish()
    {
        Assert.True(launcher.WaitForExit(Limit), "The job did not end.");
        return new(launcher.ExitCode, output.Result, errors.Result);
    }

    public void Dispose()
    {
        launcher.Kill(entireProcessTree: true);
        launcher.Dispose();
    }
}
