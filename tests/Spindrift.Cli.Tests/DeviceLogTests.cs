namespace Spindrift.Cli.Tests;

/// <summary>The tool on logs as devices write them.</summary>
public class DeviceLogTests : ToolTest
{
    private static readonly string Fusion = Case("repeated-or-late-times/model.toml");

    [Theory]
    [InlineData("perrow.csv")]
    [InlineData("late.csv")]
    public void Shared_times_and_late_rows_in_a_file_give_what_the_merged_log_gives(string name)
    {
        string merged = Case("repeated-or-late-times/merged.csv"), other = Case("repeated-or-late-times/" + name);
        Assert.Equal(-1.969, Numbers(Tool.Ok("filter", Fusion, other).Output, "x_mean")[^1], 5e-4);
        Assert.All(["filter", "smooth"], command =>
            Assert.Equal(Tool.Ok(command, Fusion, merged).Output, Tool.Ok(command, Fusion, other).Output));
    }

    [Fact]
    public void A_late_row_does_not_end_a_stream()
    {
        Tool run = Tool.Run(["filter", Fusion, "-"], File.ReadAllText(Case("repeated-or-late-times/late.csv")));
        Assert.Equal((0, 400), (run.Status, Cells(run.Output, "time").Length));
        Assert.Equal(-1.969, Numbers(run.Output, "x_mean")[^1], 0.05);
    }

    [Fact]
    public void A_folder_and_a_reading_a_row_give_what_one_table_gives()
    {
        string merged = Case("repeated-or-late-times/merged.csv"), folder = Folder.PathOf("drive");
        string[][] rows = [.. File.ReadLines(merged).Select(line => line.Split(','))];
        Directory.CreateDirectory(folder);
        Lines("drive/gps.csv", rows.Where(row => row[1] != "").Select(row => $"{row[0]},{row[1]}"));
        Lines("drive/wheels.csv", rows.Select(row => $"{row[0]},{row[2]}"));
        string readings = Lines("readings.csv", rows[1..]
            .SelectMany(row => new[] { $"{row[0]},gps,{row[1]}", $"{row[0]},odo,{row[2]}" }).Prepend("time,id,value"));
        foreach (string[] command in (string[][])[["filter"], ["smooth"], ["forecast", "--steps", "2"]])
        {
            string expected = Tool.Ok([.. command, Fusion, merged]).Output;
            Assert.Equal(expected, Tool.Ok([.. command, Fusion, folder]).Output);
            Assert.Equal(expected, Tool.Ok([.. command, Fusion, readings, "--pivot", "id=value"]).Output);
        }
        Tool over = Tool.Run("filter", Fusion, folder, "--out", Path.Combine(folder, "gps.csv"));
        Assert.Contains("would replace the input", over.Errors);
    }

    [Fact]
    public void A_model_remembers_how_to_read_the_next_log()
    {
        string model = Folder.PathOf("m.safetensors");
        var rows = Enumerable.Range(0, 240).Select(row =>
            $"01/02/2024 00:{row / 60:00}:{row % 60:00},t,{(row % 7 == 0 ? -200 : Math.Sin(row / 20.0) + row % 3)}");
        string log = Lines("log.csv", rows.Prepend("time,id,value"));
        string[] options = ["--pivot", "id=value", "--missing", "-200,9999", "--time-step", "4", "--date-format", "dmy"];
        Tool.Ok(["train", log, .. options, "--latent", "1", "--method", "kalman", "--out", model]);
        string output = Tool.Ok("filter", model, log).Output;
        Assert.Equal(60, Cells(output, "time").Length);
        Assert.Equal(Tool.Ok(["filter", model, log, .. options]).Output, output);
        Assert.Equal(output, Tool.Run(["filter", model, "-"], File.ReadAllText(log)).Output);
    }

    [Fact]
    public void Only_a_much_faster_log_is_binned_by_the_time_step()
    {
        string model = Case("uneven-steps/model.toml"), data = Case("uneven-steps/data.csv");
        int Steps(params string[] options) => Cells(Tool.Ok(["filter", model, data, .. options]).Output, "time").Length;
        Assert.Equal((150, 150), (Steps("--time-step", "1"), Steps("--time-step", "20", "--timing", "exact")));
        Assert.InRange(Steps("--time-step", "20"), 5, 15);
    }

    [Theory]
    [InlineData("midnight.csv", 8)]
    [InlineData("midnight.csv", 14)]
    [InlineData("dst.csv", 6)]
    [InlineData("dst.csv", 9)]
    public void A_saved_state_carries_a_change_of_the_clock(string name, int cut)
    {
        string model = Case("clock-times/model.toml"), log = Case("clock-times/" + name), state = Folder.PathOf("state");
        string[] lines = File.ReadAllLines(log);
        Tool.Ok("filter", model, Lines("early.csv", lines[..cut]), "--save-state", state);
        Tool rest = Tool.Ok("filter", model, Lines("late.csv", [lines[0], .. lines[cut..]]), "--restore-state", state);
        Assert.Equal(Cells(Tool.Ok("filter", model, log).Output, "x_sd")[(cut - 1)..], Cells(rest.Output, "x_sd"));
    }

    [Fact]
    public void A_name_may_hold_commas()
    {
        const string Name = "Temp, C (LGR S/N: 1)";
        string model = Folder.PathOf("m.safetensors"), log = Case("comma-in-name/log.csv");
        Tool.Ok("train", log, "--obs", Name, "--latent", "2", "--method", "kalman", "--out", model);
        Assert.Equal([Name], IO.ModelFile.Load(model).Columns.Observations);
        Assert.Equal(60, Tool.Ok("filter", model, log, "--obs", Name, "--json").Json.GetProperty("steps").GetInt32());
    }

    [Theory]
    [InlineData("off2.csv", "2024-01-01 14:00:00-08", "2024-01-01 15:00:00-08")]
    [InlineData("off4.csv", "2024-01-01T14:00:00+0100", "2024-01-01T15:00:00+0100")]
    [InlineData("ns100.csv", "1704067202123456789", "1704067202133456789")]
    public void Forecasts_are_labelled_as_the_input_is(string name, string first, string second) => Assert.Equal(
        [first, second], Cells(Tool.Ok("forecast", NileModel, Case("forecast-labels/" + name), "--steps", "2").Output, "time"));

    private static string Case(string name) => TestFiles.Fixture("cases/" + name);
}
