namespace Spindrift.IO.Tests;

public class ParquetTests
{
    [Fact]
    public void Binary_labels_tell_series_apart()
    {
        var text = Given.ReadFile(Given.Case("parquet-binary-series/binary_series.parquet"), "obs=volume");
        Assert.Equal(["a", "b"], text.Origins.Select(origin => origin.Series));
        var bytes = Given.ReadFile(Given.Fixture("types.parquet"), "obs=b series=id step=0");
        Assert.Equal(["0xff01", "0xfe01"], bytes.Origins.Select(origin => origin.Series));
        Assert.Equal("1|3 / 2", Given.Observations(bytes));
    }

    [Theory]
    [InlineData("f16_unused")]
    [InlineData("v2_bool")]
    [InlineData("v2_nobool")]
    public void A_column_that_is_not_used_does_no_harm(string name) => Assert.Equal(
        "1000|1010|NaN|1030",
        Given.Observations(Given.ReadFile(Given.Case($"parquet-unused-column/{name}.parquet"), "obs=volume")));

    [Fact]
    public void Only_the_columns_in_use_are_decoded()
    {
        using var source = new TableSource(Given.Fixture("table.parquet"), new());
        var lines = new DataLines(source, Given.Columns("obs=b"), new());
        Assert.Equal(["", "2024-01-01", "", "1", "", "", ""], lines.Read(out _)!);
    }

    [Theory]
    [InlineData("../cases/parquet-unused-column/c_LZ4_0.parquet", "obs=volume", "column 'volume'|codec LZ4|Snappy")]
    [InlineData("../cases/parquet-unused-column/v2_bool.parquet", "obs=valid", "column 'valid'|booleans in RLE")]
    [InlineData("table.parquet", "obs=a series=list", "column 'list'|lists or records")]
    public void What_cannot_be_decoded_is_named(string name, string options, string parts) =>
        Given.AssertRefused(() => Given.ReadFile(Given.Fixture(name), options), parts);

    [Fact]
    public void Half_precision_is_read() =>
        Assert.Equal("1.5|NaN|-0.25", Given.Observations(Given.ReadFile(Given.Fixture("types.parquet"), "obs=half step=0")));

    [Theory]
    [InlineData("../cases/parquet-times/time_ms.parquet", "obs=volume", 1, "12:00:00 12:00:01 12:00:02")]
    [InlineData("../cases/parquet-times/ts_utc.parquet", "obs=volume", 3600,
        "2023-12-31T23:00:00Z 2024-01-01T00:00:00Z 2024-01-01T01:00:00Z")]
    [InlineData("nanoseconds.parquet", "step=0", 0, "2024-01-01T00:00:00Z 2024-01-02T00:00:00Z 2024-01-04T00:00:00Z")]
    [InlineData("types.parquet", "time=micros", 0.5, "12:00:00.000 12:00:00.500 12:00:01.000")]
    [InlineData("types.parquet", "time=nanos", 1, "12:00:00 12:00:01 12:00:02")]
    [InlineData("types.parquet", "step=0", 0, "2024-01-01T00:00:00 2024-01-02T00:00:00 2024-01-02T12:00:00")]
    public void Times_have_one_form(string name, string options, double step, string labels)
    {
        var data = Given.ReadFile(Given.Fixture(name), options);
        Assert.Equal(labels.Split(' '), Enumerable.Range(0, 3).Select(data.Origins[0].TimeAt));
        Assert.Equal(step, data.Columns.TimeStep);
    }
}
