namespace Spindrift.IO.Tests;

/// <summary>Headers and codes as instruments and other programs write them.</summary>
public class LoggerTests
{
    [Theory]
    [InlineData("1.5,2\n-3,4\n", "obs=1,2")]
    [InlineData("x;1,5;2\ny;-3;4\n", "obs=2,3")]
    [InlineData("Run 7\n# start\n1.5\t2\n-3\t4\n", "obs=1,2")]
    [InlineData("5 2\n0 1.5 2\n1 -3 4\n", "obs=2,3 time=1")]
    [InlineData("a,b\n1.5,2\n-3,4\n", "obs=1,2")]
    [InlineData("0,1,2\n9,1.5,2\n9,-3,4\n", "obs=1,2")]
    [InlineData("site,500,700\nx,1.5,2\ny,-3,4\n", "obs=500,700")]
    [InlineData("\"a\" \"b\"\n\"1\" 1.5 2\n\"2\" -3 4\n", "")]
    [InlineData("\"a\",\"b\"\n\"Mazda RX4\",1.5,2\n\"Fiat 128\",-3,4\n", "")]
    [InlineData("a\tb\n1\t1.5\t2\n2\t-3\t4\n", "")]
    [InlineData("\"\",\"a\",\"b\"\n\"1\",1.5,2\n\"2\",-3,4\n", "")]
    [InlineData("n,a,b\nRN,V,1/min\nSmp,Avg,Avg\n,,Max\n0,1.5,2\n1,-3,4\n", "")]
    [InlineData("a,b,remark\n1.5,2,started\n-3,4\n", "")]
    [InlineData("a;b;;,,\n1,5;2;;\n-3;4;;,\n;;;,,\n", "")]
    [InlineData("\"T, C\",b\n1.5,2\n-3,4\n", "obs=T,C,b")]
    [InlineData("Time;Date;a;b\n23.00.00;31/01/2024;1,5;2\n00.00.00;01/02/2024;-3;4\n", "time=Date,Time")]
    [InlineData("y,m,d,a,b\n2024,2,29,1.5,2\n2024,3,1,-3,4\n", "time=y,m,d dates=yyyy~M~d")]
    public void A_loggers_table_reads_as_the_clean_one(string text, string options) =>
        Assert.Equal("1.5 2|-3 4", Given.Observations(Given.Read(text, options)));

    [Fact]
    public void A_row_that_holds_a_columns_number_is_not_a_header() =>
        Assert.Equal("2|7|2|2", Given.Observations(Given.Read("5,2\n2,7\n1,2\n9,2\n", "obs=2")));

    [Theory]
    [InlineData("1.5,2\n3,4\n", "obs=3", "line 1|no column '3'|the columns are '1', '2'")]
    [InlineData("1.5,2\n3,4\n5\n", "obs=1", "line 3|1 cell and the first has 2")]
    [InlineData("a,b,c\n1,2,3\n4,5\n", "", "line 3|2 cells")]
    [InlineData("a,b\n1,5,2\n", "", "line 2|3 cells")]
    [InlineData("Date;Time;a;b\n10/03/2004;18.00.00;1;2\n", "", "line 2|--time Date,Time")]
    public void A_table_that_would_be_misread_is_refused(string text, string options, string parts) =>
        Given.AssertRefused(() => Given.Read(text, options), parts);

    [Theory]
    [InlineData("toa5/log.dat", "obs=AirT time=TIMESTAMP", 20.01, 3600.0)]
    [InlineData("labview-lvm/log.lvm", "obs=Volt time=X_Value", 20.010258, 0.1)]
    [InlineData("no-header/log.csv", "obs=1,2", 20.01, null)]
    [InlineData("no-header/serial.log", "obs=2", 20.01, null)]
    public void Files_from_loggers_have_sixty_rows(string name, string options, double first, double? step)
    {
        string path = TestFiles.Fixture("cases/" + name);
        var data = Given.ReadFile(path, options);
        Assert.Equal((60, first, step), (data.Sequences[0].Length, data.Sequences[0].Observations[0][0], data.Columns.TimeStep));
        var piped = Given.Pipe(File.ReadAllText(path), options).Rows;
        Assert.Equal(Given.Observations(data), Given.Show(piped.Select(row => row.Observation)));
    }

    [Fact]
    public void Codes_stand_for_missing_readings_states_and_actions()
    {
        var sequence = Given.Read("a,u,x\n1,2,-200.0\n9999,-200,3\n", "obs=a action=u state=x missing=-200,9999").Sequences[0];
        Assert.Equal(("1|NaN", "2|2", "NaN|3"),
            (Given.Show(sequence.Observations), Given.Show(sequence.Actions), Given.Show(sequence.States)));
    }

    [Fact]
    public void A_code_of_zero_leaves_states_and_actions_alone()
    {
        var sequence = Given.Read("a,u,x\n1,2,0\n0,0,3\n", "obs=a action=u state=x missing=0").Sequences[0];
        Assert.Equal(("1|NaN", "2|0", "0|3"),
            (Given.Show(sequence.Observations), Given.Show(sequence.Actions), Given.Show(sequence.States)));
    }

    [Theory]
    [InlineData("-999", true)]
    [InlineData("9999.9", true)]
    [InlineData("-200|-200", true)]
    [InlineData("85|85|85", true)]
    [InlineData("85", false)]
    [InlineData("0|0|0", false)]
    [InlineData("23|23|23", false)]
    public void A_value_that_looks_like_a_code_is_named(string values, bool isSuspect)
    {
        string[] odd = values.Split('|'), usual = [.. Enumerable.Range(0, 30).Select(row => $"{20 + row % 11 * 0.2}")];
        var notes = Given.Read("a\n" + string.Join('\n', [.. odd, .. usual]), "obs=a").Notes;
        Assert.Equal(isSuspect, notes.Any(note => note.EndsWith($"--missing {odd[0]}.", StringComparison.Ordinal)));
    }

    [SkippableFact]
    public void Air_quality_reads_as_published()
    {
        var data = Given.ReadFile(
            TestFiles.Recording("as-published/AirQualityUCI.csv"), "obs=T state=CO(GT) time=Date,Time missing=-200");
        var sequence = data.Sequences.Single();
        Assert.Equal((9357, 3600, 13.6, 2.6),
            (sequence.Length, data.Columns.TimeStep, sequence.Observations[0][0], sequence.States![0][0]));
        Assert.Equal(366, sequence.Observations.Count(row => double.IsNaN(row[0])));
        Assert.Empty(data.Notes);
    }

    [SkippableFact]
    public void Bluetooth_packets_read_as_published()
    {
        var data = Given.ReadFile(
            TestFiles.Recording("as-published/straight_01_all_sensors.mbd"),
            "obs= state=5,6 time=1 pivot=2=4 step=0.5 timing=Binned");
        Assert.Equal((12, 118), (data.Columns.Observations.Count, data.Sequences[0].Length));
    }
}
