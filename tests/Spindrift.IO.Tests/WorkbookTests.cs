namespace Spindrift.IO.Tests;

public class WorkbookTests
{
    [Theory]
    [InlineData("../cases/xlsx-formulas/xerr.xlsx", "obs=volume", "row 3, column 'volume'|#DIV/0!")]
    [InlineData("../cases/xlsx-formulas/xformula.xlsx", "obs=volume", "row 3, column 'volume'|formula with no stored value")]
    [InlineData("zero_formulas.xlsx", "", "row 3, column 'b'|formula with no stored value")]
    [InlineData("hours.xlsx", "obs=a series=unused", "row 2, column 'unused'|#REF!")]
    public void A_cell_without_a_result_is_named(string name, string options, string parts) =>
        Given.AssertRefused(() => Given.ReadFile(Given.Fixture(name), options), parts);

    [Theory]
    [InlineData("time", "2023-12-31T23:00:00 2024-01-01T00:00:00 2024-01-01T01:00:00")]
    [InlineData("clock", "12:00:00 12:01:00 12:02:00")]
    public void Times_have_one_form_and_faults_outside_the_data_do_no_harm(string time, string labels)
    {
        var data = Given.ReadFile(Given.Fixture("hours.xlsx"), $"obs=a time={time}");
        Assert.Equal("1|NaN|3", Given.Observations(data));
        Assert.Equal(labels.Split(' '), Enumerable.Range(0, 3).Select(data.Origins[0].TimeAt));
    }
}
