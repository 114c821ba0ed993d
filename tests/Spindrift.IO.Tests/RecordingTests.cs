namespace Spindrift.IO.Tests;

/// <summary>Folders of tables, and tables with a reading a row.</summary>
public sealed class RecordingTests : IDisposable
{
    private const string Options = "action=u state=x step=1";
    private const string Wide = "time,a,b,u,x\n0,1,,7,0.5\n0.4,,2,,\n1,3,4,8,1.5\n2.7,,5,,\n";

    private const string Long =
        "time,id,value\n0,a,1\n0,u,7\n0,x,0.5\n0.2,state,OK\n0.4,b,2\n1,b,4\n1,a,3\n1,x,1.5\n1,u,8\n2.7,b,5\n";

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void One_table_a_folder_and_a_reading_a_row_give_the_same_sequence()
    {
        folder.Write("gps.csv", "Time;a;x\n0;1;0,5\n1;3;1,5\n");
        File.WriteAllBytes(folder.PathOf("odometer.csv.gz"), TableTests.Gzip("time,b\n1,4\n0.4,2\n2.7,5\n"));
        folder.Write("motor.tsv", "u\ttime\n7\t0\n8\t1\n");
        folder.Write("device.csv", "property,value\nmodel,Pixel\n");
        File.Copy(Given.Fixture("rgb.png"), folder.PathOf("photo.png"));
        Dataset[] forms = [Given.Read(Wide, Options), Given.Read(Long, Options + " pivot=id=value"), Read(Options)];
        Assert.All(forms.Select(data => data.Sequences.Single()), sequence => Assert.Equal(
            ("1 NaN|NaN 2|3 4|NaN 5", "7|7|8|8", "0.5|NaN|1.5|NaN", "1 0.4 0.6 1.7"),
            (Given.Show(sequence.Observations), Given.Show(sequence.Actions), Given.Show(sequence.States),
                Given.Rounded(sequence.Intervals!))));
        Assert.Contains(forms[2].Notes, note => note.Contains("left out") && note.Contains("photo.png"));
    }

    [Fact]
    public void Tables_tell_equal_names_apart_and_may_name_their_times_differently()
    {
        folder.Write("Gyro.csv", "stamp,x\n2024-01-01 00:00:01,1\n2024-01-01 00:00:02,2\n");
        folder.Write("Linear Acceleration.csv", "t,x\n2024-01-01T00:00:00Z,3\n2024-01-01T00:00:02Z,4\n");
        Assert.Equal("NaN 3|1 NaN|2 4", Given.Observations(Read("obs=gyro.x,linear_acceleration.x time=stamp,t")));
        Given.AssertRefused(() => Read("obs=x time=stamp,t"), "2 tables have 'x'|'Gyro.x'");
        Given.AssertRefused(() => Read("obs=gyro.y time=stamp,t"), "no column 'gyro.y'|'Gyro.x'");
        Given.AssertRefused(() => Read("obs=gyro.x,linear_acceleration.x time=t"), "Gyro.csv has no column 't'|--time");
        Given.AssertRefused(() => Read("obs=gyro.x,linear_acceleration.x time=stamp,t step=0"), "--time-step cannot be 0");
    }

    [Fact]
    public void A_pivot_applies_to_the_table_that_has_its_columns_and_its_sensors_may_be_numbers()
    {
        folder.Write("truth.txt", "0 0.5 9\n1 1.5 9\n");
        folder.Write("ranges.txt", "0 1 10.5\n0 2 20.5\n1 1 11.5\n");
        var data = Read("obs=1,2 state=truth.2 time=1 pivot=ranges.2=ranges.3");
        Assert.Equal(("10.5 20.5|11.5 NaN", "0.5|1.5"), (Given.Observations(data), Given.Show(data.Sequences[0].States)));
        Assert.Equal(["1", "2"], Read("obs= state=truth.2 time=1 pivot=ranges.2=ranges.3").Columns.Observations);
        Given.AssertRefused(() => Read("obs=1,2 state=truth.2 time=1 pivot=2=3"), "several tables|table.column");
    }

    [Fact]
    public void Dates_and_numbers_are_not_merged()
    {
        folder.Write("1.csv", "time,a\n2024-01-01,1\n");
        folder.Write("2.csv", "time,b\n5,1\n");
        Given.AssertRefused(() => Read(""), "2.csv, line 2|not both dates or both numbers");
    }

    [Fact]
    public void A_pivot_takes_every_other_sensor_unless_some_are_named()
    {
        string text = Long.Replace("0.2,state,OK\n", "", StringComparison.Ordinal);
        Assert.Equal(["a", "b"], Given.Read(text, "obs= action=u state=x pivot=id=value").Columns.Observations);
        Given.AssertRefused(() => Given.Read(text, "obs=a,c pivot=id=value"), "'c' is neither|'a', 'b', 'u', 'x'");
        Given.AssertRefused(() => Given.Read(text, "pivot=key=value"), "no column 'key' (--pivot)");
        Given.AssertRefused(() => Given.Read(text, "pivot=id"), "--pivot cannot be 'id'");
        Given.AssertRefused(() => Given.Pipe(text, "obs= pivot=id=value"), "Give --obs");
    }

    [Fact]
    public void A_sensor_is_known_in_any_letter_case_and_others_are_named()
    {
        var data = Given.Read("time,id,value\n0,a,1\n1,A,2\n1.5,a.,9\n2,a,3\n", "obs=a pivot=id=value");
        Assert.Equal(("1|2|3", null), (Given.Observations(data), data.Sequences[0].Intervals));
        Assert.Contains("also names 'a.'", data.Notes.Single());
    }

    [Fact]
    public void A_remembered_pivot_reads_a_wide_table_and_a_log_in_which_a_sensor_is_silent()
    {
        Assert.Equal("1 NaN|NaN 2|3 4|NaN 5", Given.Observations(Given.Read(Wide, "pivot=id=value model")));
        const string Silent = "time,id,value\n0,a,1\n1,a,2\n";
        var data = Given.Read(Silent, "pivot=id=value model");
        Assert.Equal("1 NaN|2 NaN", Given.Observations(data));
        Assert.Contains("never names 'b'", data.Notes.Single());
        Assert.Contains("never names 'b'", Given.Pipe(Silent, "pivot=id=value model").Notes.Single());
    }

    private Dataset Read(string options) => Given.ReadFile(folder.PathOf(""), options);
}
