using System.Globalization;
using System.Text.Json;

namespace Spindrift.Cli.Tests;

public class InspectDataTests : ToolTest
{
    [Fact]
    public void It_reports_rates_gaps_and_suspicious_values()
    {
        string log = Table("log.csv", "time,depth,slow,fixed,wind,typo,row", step => step is >= 30 and < 34 ? null
            : string.Join(',', step / 2.0, step % 17 == 3 ? -9999 : Wave(step), step % 4 == 0 ? Wave(step + 9) : "",
                7, step * 9 % 360, step == 50 ? "ERR" : Wave(step), "x"));
        JsonElement table = Tool.Ok("inspect", log, "--json").Json.GetProperty("tables")[0], time = table.GetProperty("time");
        Assert.Equal(96, table.GetProperty("rows").GetInt32());
        double Figure(string key) => time.GetProperty(key).GetDouble();
        Assert.Equal((0.5, 1, 2.5), (Figure("interval"), Figure("gaps"), Figure("longest_interval")));
        JsonElement columns = table.GetProperty("columns");
        Assert.Equal(["time", "number", "number", "number", "number", "unreadable", "text"],
            columns.EnumerateArray().Select(column => column.GetProperty("kind").GetString()));
        Assert.Equal(-9999, columns[1].GetProperty("missing_codes")[0].GetDouble());
        Assert.Equal((72, 2), (columns[2].GetProperty("missing").GetInt32(), columns[2].GetProperty("interval").GetDouble()));

        string said = Tool.Ok("inspect", log).Output;
        Assert.Contains("in steps of 0.5, with 1 gap of up to 2.5", said);
        Assert.Matches(@"depth .*-9999 \(6 rows\).*\nslow.*\nfixed .*constant\nwind .*in degrees\n", said);
        Assert.Matches("typo .*line 48 holds 'ERR'", said);
        Assert.Contains("--obs depth,slow,wind --degrees wind --time time --missing -9999 --latent 3 --out", said);
    }

    [Theory]
    [InlineData("t,x_true,gps,cmd", "{0},{1},{2},{3}", "--obs gps --state x_true --action cmd --time t")]
    [InlineData("x,gps_x", "{1},{2}", "--obs gps_x --state x")]
    [InlineData("state_1,observation_1", "{1},{2}", "--obs observation_1 --state state_1")]
    [InlineData("A title\n\nlevel", "{1}", "--obs level --latent 2")]
    [InlineData("# a b", "{1} {2}", "--obs a,b --latent 2")]
    [InlineData("", "{0},{1},{2}", "--obs 2,3 --time 1 --latent 2")]
    [InlineData("Zeit;\"Temp, C\";it's", "12:00:{0:00};{1};{2}", "--obs Temp, C,it's --time Zeit --latent 2")]
    [InlineData("time,sensor,value", "{0},a,{1}\n{0},b,{2}", "--obs a,b --pivot sensor=value --time time --latent 2")]
    [InlineData("robot,time,a", "p,{0},{1}\nq,{0},{2}", "--obs a --series robot --time time --latent 2")]
    public void Its_command_suits_the_table_and_runs(string header, string row, string expected) => AssertTrains(expected, Table(
        "log.csv", header, step => step >= 60 ? null
            : string.Format(CultureInfo.InvariantCulture, row, step, Wave(step), Wave(step + 1), Wave(3 * step))));

    [Fact]
    public void A_folder_is_merged_without_its_notes()
    {
        Directory.CreateDirectory(Folder.PathOf("run"));
        Table("run/gps.csv", "time,x", step => step % 5 == 0 ? $"{step},{Wave(step + 1)}" : null);
        Table("run/truth.csv", "time,x", step => $"{step},{Wave(step)}");
        Folder.Write("run/notes.txt", "A sunny day.\n");
        AssertTrains("--obs gps.x --state truth.x --time time", Folder.PathOf("run"));
    }

    [Fact]
    public void The_command_is_safe_to_paste_and_keeps_the_format()
    {
        string log = Table("log.csv", "$(ls);it's", step => $"{Wave(step)};{Wave(step + 1)}");
        Assert.Contains(@"--obs '$(ls),it'\''s' --latent 2 --decimal point",
            Tool.Ok("inspect", log, "--decimal", "point").Output);
    }

    [Fact]
    public void Too_little_data_gets_no_command()
    {
        JsonElement found = Tool.Ok("inspect", TestFiles.Fixture("matlab/v73.mat"), "--json").Json;
        Assert.Equal(JsonValueKind.Null, found.GetProperty("command").ValueKind);
        Assert.Contains("too short", found.GetProperty("warnings").ToString());
        Assert.Contains("'sparse' is a sparse matrix", found.GetProperty("warnings").ToString());
    }

    [Fact]
    public void A_model_is_told_from_data_by_its_contents()
    {
        File.Copy(DriveModel, Folder.PathOf("saved.csv"));
        Assert.All([Folder.PathOf("saved.csv"), Folder.Write("written.csv", File.ReadAllText(NileModel))],
            model => Assert.True(Tool.Ok("inspect", model, "--json").Json.TryGetProperty("parameters", out _)));
        Assert.Contains("is a model", Tool.Run("inspect", NileModel, "--time", "t").Errors);
        Assert.Contains("(--time)", Tool.Run("inspect", Nile, "--time", "t").Errors);
    }

    [SkippableTheory]
    [InlineData("battery-US06.mat", 1607, "--state Ah --obs Voltage,Battery_Temp_degC --action Current --time-step 3")]
    [InlineData("woods.mat", 12609,
        "--state x_true,y_true,th_true --obs r,b --action v,om --angles th_true,b --missing 0 --time t")]
    [InlineData("Plaza1.mat", 1934, "--state GT_2,GT_3 --action DR_2,DR_3 --pivot TD_3=TD_4 --time 1 --time-step 1")]
    public void Published_MATLAB_files_train_and_filter(string name, int steps, string options)
    {
        string data = TestFiles.Recording($"as-published/{name}"), model = Folder.PathOf("m");
        Tool.Ok(["train", data, .. options.Split(' '), "--method", "kalman", "--out", model]);
        Assert.Equal(steps, Numbers(Tool.Ok("filter", model, data).Output.Replace(",DR_1,TD_1", ""), "ess").Length);
    }

    [Fact]
    public void A_matrix_has_its_short_name_when_filtering_too()
    {
        string data = TestFiles.Fixture("matlab/v7.mat"), model = Folder.Write("m.toml", File.ReadAllText(ExactNile())
            .Replace("[\"volume\"]", "[\"wide_1\", \"wide_2\"]")
            .Replace("[[1.0]]\ncovariance = [[15099.0]]", "[[1.0], [1.0]]\ncovariance = [[1.0, 0], [0, 1.0]]"));
        Assert.Equal(Tool.Ok("filter", model, data).Output, Tool.Ok("filter", model, data, "--obs", "wide").Output);
    }

    private static string Wave(int step) =>
        (Math.Sin(0.3 * step) + 0.1 * Math.Cos(step * step)).ToString("F4", CultureInfo.InvariantCulture);

    private string Table(string name, string header, Func<int, string?> row) =>
        Lines(name, Enumerable.Range(0, 100).Select(row).OfType<string>().Prepend(header));

    private void AssertTrains(string expected, string data)
    {
        JsonElement advice = Tool.Ok("inspect", data, "--json").Json.GetProperty("arguments");
        string[] arguments = [.. advice.EnumerateArray().Select(word => word.GetString()!)];
        Assert.Equal(expected, string.Join(' ', arguments[2..^2]));
        Tool.Ok([.. arguments[..^1], Folder.PathOf("m"), "--method", "kalman"]);
        Assert.Contains("log_likelihood", Tool.Ok("filter", Folder.PathOf("m"), data).Output);
    }
}
