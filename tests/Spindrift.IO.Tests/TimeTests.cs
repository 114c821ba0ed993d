namespace Spindrift.IO.Tests;

public class TimeTests
{
    private const double Day = 86_400, Year = 365.2425 * Day;

    [Theory]
    [InlineData("0|0.1|0.2|0.4", 0.1, 5)]
    [InlineData("0|1|3|5|7", 1, 8)]
    [InlineData("0|1.04|1.97|3.02|5", 1, 6)]
    [InlineData("1700000000.01|1700000000.02|1700000000.03|1700000010.03", 0.01, 1003)]
    [InlineData("0|0,5|1|2", 0.5, 5)]
    [InlineData("2024-02-28|2024-02-29|2024-03-02", Day, 4)]
    [InlineData("20231231|20240101|20240103", Day, 4)]
    [InlineData("11/01/2024|12/01/2024|14/01/2024", Day, 4)]
    [InlineData("1/11/2024 9:00 PM|1/12/2024 9:00 PM|1/14/2024 9:00 PM", Day, 4)]
    [InlineData("01.02.2024|02.02.2024", Day, 2)]
    [InlineData("01/02/24|02/02/24", Day, 2, "dates=DMY")]
    [InlineData("31 Jan 2024|1 Feb 2024|Feb 3, 2024", Day, 4)]
    [InlineData("2024-03-31T01:00+01:00|2024-03-31T03:00+02:00|2024-03-31 02:00:00 UTC", 3600, 3)]
    [InlineData("2024-01-01 00:00:00.001|2024-01-01 00:00:00,002|2024-01-01T00:00:00.004Z", 0.001, 4)]
    [InlineData("23:59:59|24:00:00|24:00:02", 1, 4)]
    [InlineData("2023-01-31|2023-02-28|2023-03-31|2023-06-30", Year / 12, 6)]
    [InlineData("2023-11|2023-12|2024-02", Year / 12, 4)]
    [InlineData("202311|202312|202402", Year / 12, 4, "dates=yyyyMM")]
    [InlineData("2023Q3|2023-Q4|2024Q2", Year / 4, 4)]
    [InlineData("1871-01-01|1872-01-01|1873-01-01|1970-01-01", Year, 100)]
    [InlineData("2024-01-01|2024-01-29|2024-02-26", 28 * Day, 3)]
    [InlineData("20240131|20240132", 1, 2, "dates=number")]
    [InlineData("0|2|4", 1, 5, "step=1")]
    [InlineData("5|5|noon|1", 0, 4, "step=0")]
    [InlineData("23:59:58|23:59:59|00:00:00|00:00:01", 1, 4)]
    [InlineData("11:30 PM|12:00 AM|12:30 AM", 1800, 3)]
    [InlineData("2024-11-03 01:00|2024-11-03 01:30|2024-11-03 01:00|2024-11-03 01:30|2024-11-03 02:00", 1800, 5)]
    [InlineData("2024-10-20 01:00|2024-10-20 02:00|2024-10-20 02:00|2024-10-20 03:00", 3600, 3)]
    [InlineData("13/01/17 22:00|13/01/17 23:00|14/01/17 00:00", 3600, 3)]
    [InlineData("202401012358|202401012359|202401020000", 60, 3)]
    [InlineData("20240101120059900|20240101120100000", 0.1, 2)]
    [InlineData("20240101_235959|20240102_000000", 1, 2)]
    [InlineData("2017-01-01 00:59:60.5+01:00|2017-01-01 01:00:00.0+01:00|2017-01-01 01:00:00.5+01:00", 0.5, 3)]
    [InlineData("235959.5|0.0|0.5", 0.5, 3, "dates=HHmmss")]
    public void Times_become_steps(string times, double step, int steps, string options = "")
    {
        var data = Given.Times(times, options);
        Assert.Equal(step, data.Columns.TimeStep!.Value, 1e-9 * step);
        Assert.Equal(steps, data.Sequences[0].Length);
        Assert.Equal(times.Split('|')[^1], data.Origins[0].TimeAt(steps - 1));
    }

    [Theory]
    [InlineData("0|1|1e15", "line 4|1E+12 steps")]
    [InlineData("0|1", "--timing binned|--time-step", "timing=Binned")]
    [InlineData("13/01/17|14/01/17", "line 2|--date-format")]
    [InlineData("-1e308|1e308", "line 3|--time-step")]
    [InlineData("0||2", "line 3|an empty cell is not a time")]
    [InlineData("0|2024-01-01", "line 3|not a number")]
    [InlineData("2024-02-28|2024-02-30", "line 3|'2024-02-30' is not a time")]
    [InlineData("Jan 5|Jan 6", "line 2|--date-format")]
    [InlineData("01/02/2024|01/03/2024", "line 2|day or the month|--date-format")]
    [InlineData("0|1", "--time-step cannot be -1", "step=-1")]
    public void Bad_times_are_explained(string times, string parts, string options = "") =>
        Given.AssertRefused(() => Given.Times(times, options), parts);

    [Fact]
    public void A_gap_becomes_prediction_steps_under_the_last_action()
    {
        var data = Given.Read("time,a,u,x\n0,1,,5\n2,2,7,6\n3,3,8,7\n6,4,9,8\n", "obs=a action=u state=x");
        var (sequence, origin) = (data.Sequences[0], data.Origins[0]);
        Assert.Equal("1|NaN|2|3|NaN|NaN|4", Given.Show(sequence.Observations));
        Assert.Equal("0|7|7|8|8|8|9", Given.Show(sequence.Actions));
        Assert.Equal("5|NaN|6|7|NaN|NaN|8", Given.Show(sequence.States));
        Assert.Equal([1, 4, 5], Enumerable.Range(0, 7).Where(origin.IsInserted));
        Assert.Equal([2L, 3, 3, 4, 5, 5, 5], Enumerable.Range(0, 7).Select(origin.LineAt));
        Assert.Contains("skip 3 steps of 1 in 2 gaps, first before line 3", data.Notes.Single());
    }

    [Fact]
    public void Jitter_is_reported_but_calendar_months_are_not()
    {
        Assert.Contains("10% of a step", Given.Times("0|1.1|2|3", "step=1").Notes.Single());
        Assert.Empty(Given.Times("2023-01|2023-02|2023-03", "").Notes);
    }

    [Theory]
    [InlineData("clock-times/dst.csv", "obs=y", 3600, 12)]
    [InlineData("clock-times/midnight.csv", "obs=y", 1, 20)]
    [InlineData("clock-times/us.csv", "obs=y", 3600, 40)]
    [InlineData("packed-times/basicfrac.csv", "obs=volume", 0.1, 4)]
    [InlineData("packed-times/leap.csv", "obs=volume", 1, 4)]
    [InlineData("packed-times/packed.csv", "obs=volume", 1, 4)]
    [InlineData("packed-times/nmea.csv", "obs=volume dates=HHmmss", 1, 4)]
    public void Clocks_give_even_steps_in_a_file_and_in_a_pipe(string name, string options, double step, int steps)
    {
        string path = TestFiles.Fixture("cases/" + name);
        var data = Given.ReadFile(path, options);
        Assert.Equal((step, steps, null), (data.Columns.TimeStep, data.Sequences[0].Length, data.Sequences[0].Intervals));
        var rows = Given.Pipe(File.ReadAllText(path), options).Rows;
        Assert.Equal(Enumerable.Repeat((0, 1.0), steps), rows.Select(row => (row.MissingSteps, row.Interval)));
    }

    [Fact]
    public void Numbers_that_look_like_clock_times_get_advice() => Assert.Contains(
        "--date-format HHmmss", Given.ReadFile(TestFiles.Fixture("cases/packed-times/nmea.csv"), "obs=volume").Notes[0]);

    [Theory]
    [InlineData("1969|1970", "1971")]
    [InlineData("0.10|0.20", "0.30")]
    [InlineData("30/01/2024|31/01/2024", "01/02/2024")]
    [InlineData("1/13/17 10:00 PM|1/13/17 11:00 PM", "1/14/17 12:00 AM")]
    [InlineData("2024-01-31|2024-02-29", "2024-03-31")]
    [InlineData("2023-11|2023-12", "2024-01")]
    [InlineData("2023-Q3|2023-Q4", "2024-Q1")]
    [InlineData("30 Jan 2024|31 Jan 2024", "01 Feb 2024")]
    [InlineData("2024-01-01 22:00 UTC|2024-01-01 23:00 UTC", "2024-01-02 00:00 UTC")]
    [InlineData("2024-01-01T00:00:00.123456789Z|2024-01-01T00:00:01.123456789Z", "2024-01-01T00:00:02.123456789Z")]
    [InlineData("2024-01-01T00:00:00.5+05:30|2024-01-01T00:00:01+05:30", "2024-01-01T00:00:01.5+05:30")]
    [InlineData("23:59:58|23:59:59", "00:00:00")]
    [InlineData("25:00:00|25:00:01", "25:00:02")]
    [InlineData("202311|202312", "202401", "dates=yyyyMM")]
    public void The_next_time_is_written_as_the_last_was(string times, string next, string options = "") =>
        Assert.Equal(next, Given.Times(times, options).Origins[0].Future!.After(1));
}
