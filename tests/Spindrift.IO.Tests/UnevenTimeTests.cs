namespace Spindrift.IO.Tests;

public class UnevenTimeTests
{
    [Theory]
    [InlineData("0|1|2|3.5", "", 1, "1 1 1 1.5")]
    [InlineData("0|1.1|2|4|4.5", "step=1", 1, "1 1.1 0.9 2 0.5")]
    [InlineData("0|3|4|11|13.5|16.5", "", 3, "1 1 0.333333 2.333333 0.833333 1")]
    [InlineData("0|1.1|4", "step=1 timing=Exact", 1, "1 1.1 2.9")]
    [InlineData("0|0.1|0.2|0.3", "step=1", 1, "1 0.1 0.1 0.1")]
    [InlineData("12:00:00|12:00:02|12:00:04|12:00:07", "", 2, "1 1 1 1.5")]
    public void One_uneven_interval_means_that_none_is_rounded(string times, string options, double step, string intervals)
    {
        var data = Given.Times(times, options);
        Assert.Equal((step, Timing.Exact), (data.Columns.TimeStep, data.Columns.Timing));
        Assert.Equal(intervals, Given.Rounded(data.Sequences[0].Intervals!));
    }

    [Theory]
    [InlineData("0|1.1|2|4", "step=1")]
    [InlineData("1700000000.1|1700000000.2|1700000000.3", "step=0.1 timing=Exact")]
    public void Even_times_have_no_intervals(string times, string options) =>
        Assert.Null(Given.Times(times, options).Sequences[0].Intervals);

    [Fact]
    public void An_uneven_row_far_into_a_file_is_seen_before_the_first_is_given()
    {
        using var folder = new ScratchFolder();
        // Jitter makes every interval differ, so that there are too many to remember.
        var jitter = new Random(1);
        string rows = string.Concat(
            Enumerable.Range(2, StepChoice.Sample + 900).Select(time => $"{time + jitter.NextDouble() / 10},1\n"));
        string path = folder.Write("a.csv", $"time,a\n0,1\n1.1,1\n{rows}100902.5,1\n");
        using var reader = RowReader.Open(path, Given.Columns("obs=a step=1"));
        Assert.Equal((1, 1.1), (reader.Read()!.Interval, reader.Read()!.Interval));
    }

    [Fact]
    public void Bursts_do_not_set_the_step()
    {
        var times = Enumerable.Range(0, 200).Select(row => row / 10 + row % 10 * row % 7 * 1e-4 + row % 10 * 1e-3);
        Assert.InRange(Given.Times(string.Join('|', times), "").Columns.TimeStep!.Value, 0.05, 0.11);
    }

    [Fact]
    public void A_pipe_gives_a_files_intervals_once_the_columns_remember_that_times_are_uneven()
    {
        string path = TestFiles.Fixture("cases/uneven-steps/data.csv");
        var data = Given.ReadFile(path, "obs=y step=1");
        double[] times = [.. File.ReadLines(path).Skip(1).Select(line => Given.Number(line.Split(',')[0]))];
        Assert.Equal([1, .. times[1..].Zip(times, (time, before) => time - before)], data.Sequences[0].Intervals!, Near);
        using var pipe = RowReader.Open(new StringReader(File.ReadAllText(path)), "input", data.Columns);
        Assert.Equal(data.Sequences[0].Intervals, RowReaderTests.Rows(pipe).Select(row => row.Interval));

        static bool Near(double one, double other) => Math.Abs(one - other) < 1e-12;
    }

    [Fact]
    public void A_pipe_rounds_until_an_interval_is_uneven_and_says_so()
    {
        var (rows, notes) = Given.Pipe("time,a\n0,1\n1.1,1\n1.6,1\n2.7,1\n", "obs=a step=1");
        Assert.Equal("1 1 0.5 1.1", Given.Rounded(rows.Select(row => row.Interval)));
        Assert.Contains("--timing exact", notes.Single());
    }

    [Fact]
    public void A_long_gap_is_one_prediction_step_under_the_held_action()
    {
        const string Text = "time,a,u\n0,1,5\n1,2,6\n2,3,7\n5000003,4,8\n";
        var sequence = Given.Read(Text, "obs=a action=u").Sequences[0];
        Assert.Equal(("1|2|3|NaN|4", "5|6|7|7|8"), (Given.Show(sequence.Observations), Given.Show(sequence.Actions)));
        Assert.Equal([1, 1, 1, 5e6, 1], sequence.Intervals!);
        Assert.True(Given.Pipe(Text, "obs=a action=u").Rows[^1] is { MissingSteps: 5_000_000, Interval: 1, HeldAction: [7] });
        var longest = Given.Pipe("time,a\n0,1\n1e10,1\n", "obs=a step=1").Rows[^1];
        Assert.Equal(1e10, longest.MissingSteps + longest.Interval);
    }

    [Fact]
    public void Intervals_are_written_as_times_and_change_the_fingerprint()
    {
        var even = new Sequence([[1], [2], [3]]);
        var uneven = even with { Intervals = [1, 0.5, 2.25] };
        using var text = new StringWriter();
        SequenceWriter.Write(text, [uneven], new() { Observations = ["a"], TimeStep = 2 });
        Assert.Equal(uneven.Intervals, Given.Read(text.ToString(), "obs=a step=2").Sequences[0].Intervals);
        Assert.NotEqual(Hash(even), Hash(uneven));

        static string Hash(Sequence sequence) => new Fingerprint().Add(new Corpus([sequence], [3], Team.Alone)).ToString();
    }

    [Fact]
    public void Bins_average_what_each_sensor_read()
    {
        var sequence = Given.Read(
            "time,a,b,u\n0.1,1,,1\n0.2,3,,\n0.3,5,7,3\n0.4,2,,\n0.6,4,,\n1,9,8,6\n",
            "action=u step=0.3 timing=Binned").Sequences[0];
        Assert.Equal(("3 7|3 NaN|NaN NaN|9 8", "2|2|2|6"), (Given.Show(sequence.Observations), Given.Show(sequence.Actions)));
        Assert.Null(sequence.Intervals);
    }

    [Theory]
    [InlineData("350|10|30", 10)]
    [InlineData("340|0", 350)]
    [InlineData("170|-150", -170)]
    [InlineData("710|730", 720)]
    public void Bins_average_angles_on_the_circle(string degrees, double mean)
    {
        string text = "time,a,b\n" + string.Concat(degrees.Split('|').Select((angle, row) =>
            $"{row},{angle},{double.DegreesToRadians(Given.Number(angle))}\n"));
        double[] found = Given.Read(text, "degrees=a angle=b step=9 timing=Binned").Sequences[0].Observations.Single();
        Assert.Equal(mean, found[0], 1e-9);
        Assert.Equal(double.DegreesToRadians(mean), found[1], 1e-9);
    }

    [Theory]
    [InlineData("10|12|18|20", "", "10 12 14 16 18 20")]
    [InlineData("10|11|12.5|15.5|16", "step=2 timing=Binned", "10 12 14 16")]
    [InlineData("0|1|2|5000", "", "0 1 2 4999 5000")]
    [InlineData("1970-01-02T01:00:00+01:00|1970-01-02T01:01:00+01:00", "", "86400 86460")]
    [InlineData("23:59:59|00:00:00", "", "86399 86400")]
    public void Every_step_has_its_own_time(string times, string options, string expected) =>
        Assert.Equal(expected, Given.Rounded(Given.Times(times, options).Sequences[0].Times!));

    [Fact]
    public void Bins_give_quaternions_one_sign_and_unit_length()
    {
        var data = Given.Read(
            "time,a,w,x,y,z\n0,1,1,0,0,0\n1,1,-0.28,-0.96,0,0\n", "obs=a state=w,x,y,z quaternion=w,x,y,z step=5 timing=Binned");
        Assert.Equal("0.8 0.6 0 0", Given.Rounded(data.Sequences[0].States!.Single()));
    }

    [Fact]
    public void Series_that_alternate_are_binned_apart_in_a_file_and_in_a_pipe()
    {
        const string Text = "id,time,a\np,0,1\nq,5,2\np,1,3\nq,6,4\nq,7,6\np,2,5\n";
        const string Options = "obs=a series=id step=2 timing=Binned";
        Assert.Equal("3|6 / 2|5", Given.Observations(Given.Read(Text, Options)));
        Assert.Equal("3|2|5|6", Given.Show(Given.Pipe(Text, Options).Rows.Select(row => row.Observation)));
    }
}
