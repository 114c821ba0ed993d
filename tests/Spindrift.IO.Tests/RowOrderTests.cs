namespace Spindrift.IO.Tests;

/// <summary>Rows that share a time, or come late.</summary>
public class RowOrderTests
{
    [Theory]
    [InlineData("0,1,\n0,,2\n1,,4\n1,3,\n2,5,6\n")]
    [InlineData("0,1,2\n0,1,2\n1,3,4\n2,5,6\n")]
    [InlineData("0,1,2\n2,5,6\n1,3,4\n")]
    [InlineData("2,5,6\n1,3,4\n0,1,2\n")]
    [InlineData("0,1,\n1,3,\n2,5,\n0,,2\n1,,4\n2,,6\n")]
    public void A_file_is_sorted_and_merged_by_both_readers(string rows)
    {
        using var folder = new ScratchFolder();
        string path = folder.Write("a.csv", "time,a,b\n" + rows);
        var data = Given.ReadFile(path, "");
        Assert.Equal(("1 2|3 4|5 6", null), (Given.Observations(data), data.Sequences[0].Intervals));
        Assert.NotEmpty(data.Notes);
        using var reader = RowReader.Open(path, Given.Columns(""));
        Assert.Equal("1 2|3 4|5 6", Given.Show(RowReaderTests.Rows(reader).Select(row => row.Observation)));
    }

    [Fact]
    public void A_sensors_second_reading_at_one_time_is_a_step_of_no_length()
    {
        var data = Given.Read("time,a,b\n0,1,2\n1,3,4\n1,5,4\n2,6,7\n");
        Assert.Equal("1 2|3 4|5 NaN|6 7", Given.Observations(data));
        Assert.Equal([1, 1, 0, 1], data.Sequences[0].Intervals!);
        Assert.Contains("data.csv, line 4. All are taken as readings of one state", data.Notes.Single());
    }

    [Fact]
    public void A_pipe_answers_each_row_of_a_shared_time()
    {
        var rows = Given.Pipe("time,a,b\n0,1,\n0,1,2\n1,3,\n", "").Rows;
        Assert.Equal("1 NaN|NaN 2|3 NaN", Given.Show(rows.Select(row => row.Observation)));
        Assert.Equal([1, 0, 1], rows.Select(row => row.Interval));
    }

    [Theory]
    [InlineData(3, 0)]
    [InlineData(30, 0.5)]
    public void Runs_that_start_again_are_not_shuffled_together(int length, double offset)
    {
        var rows = Enumerable.Range(0, 2 * length).Select(row => $"{row % length + row / length * offset},{row}\n");
        Given.AssertRefused(() => Given.Read("time,a\n" + string.Concat(rows), "obs=a"), $"line {length + 2}|overlap|--series");
    }

    [Fact]
    public void A_clock_that_slips_back_a_little_is_sorted()
    {
        double[] times = [.. Enumerable.Range(0, 300).Select(row => row < 200 ? row : row - 30.5)];
        var data = Given.Read("time,a\n" + string.Concat(times.Select(time => $"{time},{time}\n")), "obs=a");
        Assert.Equal(times.Order(), data.Sequences[0].Observations.Select(row => row[0]).Where(double.IsFinite));
        Assert.Contains(data.Notes, note => note.Contains("sorted"));
    }

    [Fact]
    public void An_action_is_held_until_it_is_logged_again()
    {
        var data = Given.Read("time,a,u,v\n0,1,,1\n1,1,,\n2,1,5,\n3,1,,2\n5,1,6,\n", "obs=a action=u,v");
        Assert.Equal("0 1|0 1|5 1|5 2|5 2|6 2", Given.Show(data.Sequences[0].Actions));
        Assert.Contains(data.Notes, note => note.Contains("until 'u' is first logged"));
    }

    [Fact]
    public void A_stream_uses_a_slightly_late_row_and_names_a_later_one()
    {
        var (rows, notes) = Given.Pipe("time,a,u\n10,1,1\n12,2,2\n11,3,3\n2,4,4\n13,5,\n", "obs=a action=u step=1");
        Assert.Equal("1|2|3|5", Given.Show(rows.Select(row => row.Observation)));
        Assert.Equal("1|2|2|2", Given.Show(rows.Select(row => row.Action)));
        Assert.Equal([1, 1, 0, 1], rows.Select(row => row.Interval));
        Assert.Contains("input: line 5 was skipped: '2' runs backwards from '12'.", notes);
    }

    [Fact]
    public void A_stream_goes_on_after_its_clock_is_set_back()
    {
        var (rows, notes) = Stream([1000, 1001, .. Enumerable.Range(0, 30)]);
        Assert.Equal(["1000", "1001", .. Enumerable.Range(19, 11).Select(time => $"{time}")], rows.Select(row => row.Time));
        Assert.All(rows, row => Assert.Equal((0, 1), (row.MissingSteps, row.Interval)));
        Assert.Contains(notes, note => note.Contains("set back"));
        Assert.All(Stream([1000, 1001, .. Enumerable.Range(0, 30), 1002, 1003]).Rows, row => Assert.Equal(0, row.MissingSteps));
    }

    [Fact]
    public void Notes_do_not_grow_with_the_late_rows()
    {
        var (rows, notes) = Stream(Enumerable.Range(10, 1000).SelectMany(time => new[] { time, 0 }));
        Assert.Equal((1000, 21), (rows.Count, notes.Count));
        Assert.Contains("1,000 rows came too late", notes[^1]);
    }

    private static (List<Row> Rows, IReadOnlyList<string> Notes) Stream(IEnumerable<int> times) =>
        Given.Pipe("time,a\n" + string.Concat(times.Select(time => $"{time},1\n")), "obs=a step=1");
}
