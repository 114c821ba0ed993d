using System.Diagnostics;

namespace Spindrift.Cli.Tests;

/// <summary>What only a real process shows: pipes, signals and a disk that takes no more.</summary>
public class ProcessTests : ToolTest
{
    [SkippableFact]
    public void A_closed_pipe_ends_an_endless_stream_quietly()
    {
        Tool run =
            Shell("(echo volume; yes 900) 2>/dev/null | spindrift filter \"$1\" - | head -3; exit ${PIPESTATUS[1]}", NileModel);
        Assert.Equal((0, 3, ""), (run.Status, run.Output.Count(letter => letter == '\n'), run.Errors));
    }

    [SkippableFact]
    public void A_closed_pipe_that_costs_a_file_is_a_failure()
    {
        string script =
            "(echo volume; yes 900) 2>/dev/null | spindrift filter \"$1\" - --save-state s | head -3; exit ${PIPESTATUS[1]}";
        Assert.True(Shell(script, NileModel) is { Status: 1 } run && run.Errors.Contains("s was not written"));
    }

    [SkippableFact]
    public void A_failed_write_leaves_the_old_model_whole()
    {
        string model = Folder.Write("model", "old");
        Tool run =
            Shell("trap '' XFSZ; ulimit -f 1; spindrift train \"$1\" --model \"$2\" --iterations 2 --out model", Nile, NileModel);
        Assert.Equal(1, run.Status);
        Assert.Matches("error: model could not be written: .*\n\\z", run.Errors);
        Assert.Equal("old", File.ReadAllText(model));
        Assert.Empty(Directory.GetFiles(Folder.Root, "*.tmp"));
    }

    [SkippableFact]
    public void A_full_standard_output_is_a_failure()
    {
        Tool run = Shell("spindrift filter \"$1\" \"$2\" > /dev/full", NileModel, Nile);
        Assert.Equal(1, run.Status);
        Assert.Matches("\\Aerror: .*space.*\n\\z", run.Errors);
    }

    private Tool Shell(string script, params string[] arguments)
    {
        Skip.IfNot(OperatingSystem.IsLinux());
        script = "spindrift() { dotnet \"$0\" \"$@\"; }; " + script;
        var start = new ProcessStartInfo("bash", ["-c", script, typeof(App).Assembly.Location, .. arguments])
        {
            WorkingDirectory = Folder.Root,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            // The runtime maps its code through a file, which a limit on file sizes would stop.
            Environment = { ["DOTNET_EnableWriteXorExecute"] = "0" },
        };
        using Process process = Process.Start(start)!;
        if (!process.WaitForExit(TimeSpan.FromMinutes(2)))
            process.Kill(entireProcessTree: true);
        process.WaitForExit();
        return new(process.ExitCode, process.StandardOutput.ReadToEnd(), process.StandardError.ReadToEnd());
    }
}
