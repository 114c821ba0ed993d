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
    public void Times_become_steps(string times, double step, int steps, string options = "")
    {
        var data = Read(times, options);
        Assert.Equal(step, data.Columns.TimeStep!.Value, 1e-9 * step);
        Assert.Equal(steps, data.Sequences[0].Length);
        Assert.Equal(times.Split('|')[^1], data.Origins[0].TimeAt(steps - 1));
    }

    [Theory]
    [InlineData("0|1|1", "line 4|repeats|--series|--time-step 0")]
    [InlineData("0|2|1", "line 4|backwards from '2'|Sort")]
    [InlineData("0|1|2|3.5", "line 5|1.5 steps of 1|--time-step")]
    [InlineData("0|1|2|3|4|5|6|6.1|7.1", "line 9|0.1 steps of 1")]
    [InlineData("0|0.5", "0.5 steps of 1", "step=1")]
    [InlineData("0|1|1e15", "line 4|1,000,000 missing steps")]
    [InlineData("0|1|900000|1800000", "line 5|add up|--time-step")]
    [InlineData("-1e308|1e308", "line 3|--time-step")]
    [InlineData("0||2", "line 3|an empty cell is not a time")]
    [InlineData("0|2024-01-01", "line 3|not a number")]
    [InlineData("2024-02-28|2024-02-30", "line 3|'2024-02-30' is not a time")]
    [InlineData("Jan 5|Jan 6", "line 2|--date-format")]
    [InlineData("01/02/2024|01/03/2024", "line 2|day or the month|--date-format")]
    [InlineData("0|1", "--time-step cannot be -1", "step=-1")]
    public void Bad_times_are_explained(string times, string parts, string options = "") =>
        Given.AssertRefused(() => Read(times, options), parts);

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
        Assert.Contains("10% of a step", Read("0|1.1|2|3", "step=1").Notes.Single());
        Assert.Empty(Read("2023-01|2023-02|2023-03", "").Notes);
    }

    private static Dataset Read(string times, string options) =>
        Given.Read("time;a\n" + string.Concat(times.Split('|').Select(time => time + ";1\n")), "obs=a " + options);
}
