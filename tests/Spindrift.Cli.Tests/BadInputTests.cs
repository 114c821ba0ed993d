namespace Spindrift.Cli.Tests;

/// <summary>Each gets one clean line and exit status 2, and leaves every file as it was.</summary>
public class BadInputTests : ToolTest
{
    private static readonly Dictionary<string, Func<byte[]>> Files = new()
    {
        ["nile.csv"] = () => File.ReadAllBytes(Nile),
        ["nile.toml"] = () => File.ReadAllBytes(NileModel),
        ["drive.csv"] = () => File.ReadAllBytes(Drive),
        ["drive.model"] = () => File.ReadAllBytes(DriveModel),
        ["state.bin"] = () => File.ReadAllBytes(TestFiles.Fixture("formats/state-v1.safetensors")),
        ["run.checkpoint"] = () => File.ReadAllBytes(TestFiles.Fixture("formats/run-v1.checkpoint")),
        ["cut.model"] = () => File.ReadAllBytes(DriveModel)[..^10],
        ["flipped.model"] = () => [.. File.ReadAllBytes(DriveModel)[..^1], 0x55],
        ["lying.model"] = () => [0xFF, 0xFF, 0xFF, 0x7F, 0, 0, 0, 0, .. "{}"u8],
        ["image.png"] = () => File.ReadAllBytes(TestFiles.Fixture("io/rgb.png")),
        ["shape.toml"] = () => Changed("[[1469.1]]", "[[1.0, 2.0]]"),
        ["negative.toml"] = () => Changed("1469.1", "-4.0"),
        ["open.toml"] = () => Changed("covariance = [[1469.1]]", ""),
        ["wild.toml"] = () => Changed("[[1.0]]", "[[1e6]]"),
        ["empty.csv"] = () => [],
        ["header.csv"] = () => [.. "year,volume\n"u8],
        ["ragged.csv"] = () => [.. "year,volume\n1,2\n2,3,4\n3,4\n"u8],
        ["word.csv"] = () => [.. "year,volume\n1,2\n2,\u001b[2Jmuch\n3,4\n"u8],
        ["infinite.csv"] = () => [.. "year,volume\n1,2\n2,1e999\n3,4\n"u8],
        ["repeat.csv"] = () => [.. "time,volume\n1,2\n2,3\n2,4\n"u8],
        ["back.csv"] = () => [.. "time,volume\n1,2\n2,3\n1,4\n2,5\n"u8],
        ["gap.csv"] = () => [.. "time,volume\n1,2\n2,3\n3,3\n4e12,4\n"u8],
        ["dates.csv"] = () => [.. "time,volume\n01/02/2024,2\n02/02/2024,3\n"u8],
        ["push.csv"] = () => [.. "push\n1\n"u8],
        ["old.out"] = () => [.. "old"u8],
    };

    [Theory]
    [InlineData("trian", "'trian'|Did you mean train?")]
    [InlineData("filter nile.toml", "DATA is not given|spindrift filter --help")]
    [InlineData("filter nile.toml nile.csv --particels 5", "'--particels'|Did you mean --particles?")]
    [InlineData("train nile.csv --ob volume --out old.out", "'--ob'|Did you mean --obs?")]
    [InlineData("train nile.csv --obs volume", "--out")]
    [InlineData("filter nile.toml nile.csv --particles", "--particles")]
    [InlineData("filter nile.toml nile.csv --particles many", "--particles cannot be 'many'")]
    [InlineData("filter nile.toml nile.csv --particles 2000000000", "--particles|10000000")]
    [InlineData("filter nile.toml nile.csv --seed 1 --seed 2", "--seed")]
    [InlineData("filter nile.toml nile.csv --seed -1", "--seed cannot be '-1'")]
    [InlineData("filter nile.toml nile.csv --resample-below nan", "--resample-below|0 to 1")]
    [InlineData("filter nile.toml nile.csv --resampler best", "--resampler|systematic")]
    [InlineData("filter nile.toml nile.csv --resampler transport --particles 1000000", "all pairs")]
    [InlineData("filter nile.toml nile.csv --window 0", "--window")]
    [InlineData("filter nile.toml nile.csv --delimiter pipes", "--delimiter")]
    [InlineData("filter nile.toml nile.csv --start-from-truth", "--start-from-truth|'level'")]
    [InlineData("filter nile.toml nile.csv --obs year,volume", "--obs names 2 columns, and the model has 1")]
    [InlineData("filter nile.toml nile.csv --images year", "does not read images")]
    [InlineData("filter nile.toml absent.csv", "no file|absent.csv")]
    [InlineData("filter nile.toml drive.csv", "drive.csv|no column 'volume'")]
    [InlineData("filter nile.toml empty.csv", "empty.csv")]
    [InlineData("filter nile.toml header.csv", "header.csv")]
    [InlineData("filter nile.toml image.png", "image.png")]
    [InlineData("filter nile.toml ragged.csv --out old.out", "ragged.csv, line 3")]
    [InlineData("filter nile.toml word.csv --out old.out", "word.csv, line 3|volume|much")]
    [InlineData("smooth nile.toml infinite.csv --out old.out", "infinite.csv, line 3")]
    [InlineData("filter nile.toml repeat.csv --missing none", "--missing cannot be 'none'")]
    [InlineData("filter nile.toml back.csv", "line 4|overlap|--series")]
    [InlineData("filter nile.toml gap.csv", "line 5|limit")]
    [InlineData("filter nile.toml dates.csv", "--date-format")]
    [InlineData("filter nile.csv nile.toml", "nile.csv: line 1 is not TOML")]
    [InlineData("filter shape.toml nile.csv", "shape.toml: dynamics.covariance is 1 x 2")]
    [InlineData("filter negative.toml nile.csv", "negative.toml: dynamics.covariance|positive definite")]
    [InlineData("filter open.toml nile.csv", "open.toml: dynamics.covariance is not given|train --model")]
    [InlineData("filter cut.model drive.csv", "cut.model is damaged")]
    [InlineData("inspect flipped.model", "flipped.model is damaged|checksum")]
    [InlineData("inspect lying.model", "lying.model is damaged|length")]
    [InlineData("inspect empty.csv", "empty.csv: it is empty")]
    [InlineData("inspect image.png", "image.png")]
    [InlineData("inspect run.checkpoint", "a checkpoint, not a model")]
    [InlineData("filter drive.model drive.csv --restore-state state.bin", "another model or other options")]
    [InlineData("filter drive.model drive.csv --restore-state state.bin --particles 20", "backwards")]
    [InlineData("filter drive.model drive.csv --restore-state nile.csv", "not a filter's state")]
    [InlineData("filter nile.toml nile.csv --out nile.csv", "would replace the input")]
    [InlineData("filter nile.toml nile.csv --report nile.toml", "would replace the input")]
    [InlineData("filter nile.toml nile.csv --out old.out --report old.out", "two outputs")]
    [InlineData("filter nile.toml nile.csv --out - --json", "standard output")]
    [InlineData("smooth nile.toml nile.csv --particles 10000000", "2 GB")]
    [InlineData("forecast nile.toml nile.csv", "--steps")]
    [InlineData("forecast nile.toml nile.csv --steps 10000000", "limit")]
    [InlineData("forecast nile.toml nile.csv --steps 2 --actions push.csv", "has no actions")]
    [InlineData("forecast drive.model drive.csv --steps 2 --actions push.csv", "push.csv has 1 row")]
    [InlineData("simulate nile.toml --series 1000000 --steps 1000000", "limit")]
    [InlineData("simulate wild.toml --out old.out", "overflow")]
    [InlineData("train nile.csv --obs volum --latent 1 --out old.out", "no column 'volum'|Did you mean 'volume'?")]
    [InlineData("train nile.csv --obs volume, --latent 1 --out old.out", "--obs has an empty name")]
    [InlineData("train nile.csv --out old.out", "--obs")]
    [InlineData("train nile.csv --obs volume --latent some --out old.out", "--latent|auto")]
    [InlineData("train nile.csv --obs volume --latent 1 --angles year --out old.out", "angle 'year'")]
    [InlineData("train nile.csv --obs volume --latent 1 --method pfnet --iterations 1 --out old.out", "score")]
    [InlineData("train nile.csv --obs volume --latent 1 --out nile.csv", "would replace the input")]
    [InlineData("train nile.csv --model nile.toml --out nile.toml", "would replace the input")]
    [InlineData("train nile.csv --model shape.toml --out old.out", "shape.toml: dynamics.covariance")]
    [InlineData("train nile.csv --model drive.model --out old.out", "not a TOML specification")]
    [InlineData("train empty.csv --obs volume --out no/folder.model", "no folder")]
    [InlineData("compare nile.csv --obs volume --latent 1 --method best", "no method 'best'")]
    [InlineData("compare repeat.csv --obs volume --latent 1 --time-step 0", "too little data")]
    public void Is_refused(string command, string parts)
    {
        string[] words = command.Split(' '), used = [.. words.Where(Files.ContainsKey).Distinct()];
        foreach (string name in used)
            File.WriteAllBytes(Folder.PathOf(name), Files[name]());
        Tool run = Tool.Run([.. words.Select(word => word.Contains('.') ? Folder.PathOf(word) : word)]);

        Assert.True(run.Status == 2 && run.Output.Length == 0, $"Status {run.Status}: {run.Errors}");
        Assert.Matches(@"\Aerror: \P{Cc}+\n\z", run.Errors);
        Assert.All(parts.Split('|'), part => Assert.True(run.Errors.Contains(part, StringComparison.Ordinal), run.Errors));
        Assert.Equal(used.Order(), Directory.GetFileSystemEntries(Folder.Root).Select(Path.GetFileName).Order());
        Assert.All(used, name => Assert.Equal(Files[name](), File.ReadAllBytes(Folder.PathOf(name))));
    }

    [SkippableFact]
    public void An_input_is_not_replaced_through_a_link()
    {
        Skip.If(OperatingSystem.IsWindows());
        string data = Folder.Write("data.csv", File.ReadAllText(Nile));
        Directory.CreateSymbolicLink(Folder.PathOf("here"), ".");
        File.CreateSymbolicLink(Folder.PathOf("link.csv"), "here/data.csv");
        foreach ((string input, string output) in ((string, string)[])[("data.csv", "link.csv"), ("link.csv", "here/data.csv")])
            Assert.Contains(
                "would replace", Tool.Run("filter", NileModel, Folder.PathOf(input), "--out", Folder.PathOf(output)).Errors);
        Assert.Equal(File.ReadAllText(Nile), File.ReadAllText(data));
    }

    [Theory]
    [InlineData("train")]
    [InlineData("filter")]
    [InlineData("smooth")]
    [InlineData("forecast")]
    [InlineData("simulate")]
    [InlineData("compare")]
    [InlineData("inspect")]
    public void The_example_in_the_help_is_good_usage(string command)
    {
        string example = Tool.Ok(command, "--help").Output.TrimEnd().Split('\n')[^1];
        Assert.StartsWith($"  spindrift {command} ", example);
        Assert.StartsWith("error: There is no file", Tool.Run(example.Trim().Split(' ')[1..]).Errors);
    }

    private static byte[] Changed(string from, string to) =>
        System.Text.Encoding.UTF8.GetBytes(File.ReadAllText(NileModel).Replace(from, to));
}
