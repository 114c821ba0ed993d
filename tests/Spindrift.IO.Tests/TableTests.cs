using System.IO.Compression;
using System.Text;

namespace Spindrift.IO.Tests;

public class TableTests
{
    [Theory]
    [InlineData("a,b\n1.5,2\n-3,4000\n")]
    [InlineData("a,b\r\n1.5,2\r\n-3,4000")]
    [InlineData("a,b\r1.5,2\r-3,4000\r\u001A")]
    [InlineData(" A , B \n 1.5 , +2 \n\n -3. , 4E3 \n\n")]
    [InlineData("b,x,a,\n2,,1.5,\n4000,?,-3\n")]
    [InlineData("sep=;\na;b\n1,5;2\n-3;4.000\n")]
    [InlineData("a;b\n1.5;2\n-3;4,000\n")]
    [InlineData("a;b\n1.500;2.0\n-3;4000\n")]
    [InlineData("a;b\n1,500;2\n-3,0;4 000\n")]
    [InlineData("a\tb\n1,5\t2\n\u22123\t4\u00A0000,0\n")]
    [InlineData("a|b\n1.5|2\n-3|4'000\n")]
    [InlineData("   a    b\n---- ----\n 1.5 \t  2\n  -3 4.0D+03\n")]
    [InlineData("\"a\",\"b\",\"c\"\n\"1,5\",\"2\",\"x, \"\"y\"\"\nz\"\n-3,4000,5\" disk\n")]
    [InlineData("Plot of a and b\nHeight,85\n\nn,a,b\n,m,m/s\n1,1.5,2\n,,\n2,-3,4000\nTotal,-1.5,4002\nSource: us, 2024\n")]
    [InlineData("# a b\n1.5 2\n# pause\n-3 4000\n(2 rows)\n")]
    [InlineData("# a,b\na,b\n1.5,2\n#9,9\na,b\n-3,4000\n2 rows selected.\n")]
    [InlineData("a:b\n1.5:2\n-3:4000\n", "delimiter=:")]
    [InlineData("a;b\n1,500;2\n-3;4000\n", "decimal=,")]
    public void A_table_as_people_save_it_reads_as_the_clean_one(string text, string options = "") =>
        Assert.Equal("1.5 2|-3 4000", Given.Observations(Given.Read(text, options)));

    [Theory]
    [InlineData("a,b\n,NA\nnan,N/A\n#N/A,1\n,\n", "", "NaN NaN|NaN NaN|NaN 1|NaN NaN")]
    [InlineData("a\tb\n1\t2\n\t\n3\t\n", "", "1 2|NaN NaN|3 NaN")]
    [InlineData("a\n1\n\n\n2\n\"\"\n\n", "obs=a", "1|NaN|NaN|2|NaN")]
    [InlineData("a\n1,5\n2\n", "obs=a", "1.5|2")]
    [InlineData("a,b\n1.234,TRUE\n", "", "1.234 1")]
    [InlineData("a,A\n1,2\n", "obs=A", "2")]
    [InlineData("GPS X,n\n1,2\n", "obs=gps_x", "1")]
    [InlineData("id,a\n#1,1\n#2,2\n# note,\n#1,3\nTotal,4\n", "obs=a series=id", "1|3 / 2 / 4")]
    [InlineData("id,a\np,1\n#p,2\np,3\n", "obs=a series=id", "1|3")]
    [InlineData("id,time,a\n,s,m\np,0,1\np,1,2\nTotal,,3\n", "obs=a series=id", "1|2")]
    public void Cells_keep_their_meaning(string text, string options, string expected) =>
        Assert.Equal(expected, Given.Observations(Given.Read(text, options)));

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    [InlineData("windows-1252", false)]
    [InlineData("ibm850", false, "encoding=cp850")]
    public void Encodings_give_the_same_names(string name, bool marked, string options = "")
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        byte[] bytes = [.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes("höhe,ort\r\n1,Zürich\r\n")];
        var data = Given.Read(bytes, "obs=HÖHE series=ort " + options);
        Assert.Equal(("1", "Zürich"), (Given.Observations(data), data.Origins[0].Series));
        Assert.Equal(name == "windows-1252", data.Notes.Any(note => note.Contains("--encoding")));
    }

    [Fact]
    public void A_stray_byte_does_not_split_a_series() =>
        Assert.Single(Given.Read([.. "id,a,x\nü,1,"u8, 0xE9, .. "\nü,2,\n"u8], "obs=a series=id").Sequences);

    [Theory]
    [InlineData("", "", "data.csv is empty")]
    [InlineData("a,b\n", "", "no data rows")]
    [InlineData("1,2\n3,4\n", "", "no header")]
    [InlineData("x,y\n1,2\n", "obs=", "line 1|--obs|'x', 'y'")]
    [InlineData("My log\nyear,volume\n1,2\n", "obs=volme", "line 2|'volme'|Did you mean 'volume'?")]
    [InlineData("a,b\n1,2\n", "state=x", "no column 'x'|--state")]
    [InlineData("a,b\n1,2\n", "time=t", "no column 't'|--time")]
    [InlineData("a,b\n1,2\n", "series=run", "no column 'run'|--series")]
    [InlineData("a,b\n1,2\n", "action=u model", "no column 'u'|--action")]
    [InlineData("a,b,a\n1,2,3\n", "", "columns 1 and 3|Rename")]
    [InlineData("a,b\n1,2\n", "obs=a,a", "'a' is named twice")]
    [InlineData("a,b\n1,2\n", "angle=c", "angle 'c'|'a', 'b'")]
    [InlineData("a,b\n1,2\n3", "", "line 3|1 cell and the header has 2")]
    [InlineData("a,b\n1,2\n-", "", "line 3|1 cell")]
    [InlineData("a,b\n1\n3,4\n", "", "line 2|1 cell")]
    [InlineData("a b c\n1 2 Thu\n3 Fri\n", "", "line 3|2 cells")]
    [InlineData("id,a,b\nred robot,1,2\nred rob", "", "line 3|1 cell")]
    [InlineData("a,b\n1,2\n1,5,2,5\n", "", "line 3|4 cells|decimal commas")]
    [InlineData("a,b\n1,2\nx,4\n", "", "line 3|column 'a'|'x' is not a number")]
    [InlineData("a,b\n1,2\n3,4\u001B[2J\n", "", "line 3|column 'b'|'4[2J'")]
    [InlineData("a,b\n1,2\n\"3\"4,5\n", "", "line 3|not a number")]
    [InlineData("a\n1\noops\n", "obs=a", "line 3|not a number")]
    [InlineData("a,b\n1,2\nsensor was reset\n3,4\n", "", "line 3|not data|#")]
    [InlineData("a,b\n1,2\n\"3,4\n5,6\n", "", "line 3|never closed")]
    [InlineData("a,b\n1,-inf\n", "", "line 2|infinite")]
    [InlineData("a,b\n1,1e999\n", "", "line 2|infinite")]
    [InlineData("a,b\n1,2\n#DIV/0!,2\n", "", "line 3|not a number")]
    [InlineData("a;b\n1,234;2\n", "", "'1,234'|--decimal")]
    [InlineData("a;b\n1.234;2\n", "", "'1.234'|--decimal")]
    [InlineData("a;b\n1,5;2\n1.5;2\n", "", "line 3|decimal mark")]
    [InlineData("a,b\n1,2\0\n", "", "line 2|not text")]
    [InlineData("a,b\n1,2\n", "encoding=klingon", "--encoding 'klingon'")]
    [InlineData("a,b\n1,2\n", "decimal=x", "--decimal")]
    [InlineData("a,b\n1,2\n", "delimiter=1", "--delimiter")]
    [InlineData("a,b,u\n1,2,\n1,2,\n", "action=u", "'u' is missing on every row")]
    [InlineData("id,a,b\nx,1,2\n,1,2\n", "series=id", "line 3|names no series")]
    [InlineData("PK\u0003\u0004 and nothing", "", "not an Excel workbook")]
    [InlineData("PAR1 nothing PAR1", "", "not a Parquet file")]
    public void Bad_tables_get_one_line(string text, string options, string parts) =>
        Given.AssertRefused(() => Given.Read(text, options), parts);

    [Theory]
    [InlineData("absent.csv", "", "no file|absent.csv")]
    [InlineData("rgb.npy", "", "--frames")]
    [InlineData("rgb.npz", "", "--frames")]
    [InlineData("rgb.png", "", "an image|--images")]
    [InlineData("sheets.xlsx", "", "'Sheet', 'Other'|--sheet")]
    [InlineData("table.xlsx", "obs=site", "row 4|'Zürich' is not a number")]
    public void Bad_files_get_one_line(string name, string options, string parts) =>
        Given.AssertRefused(() => Given.ReadFile(Given.Fixture(name), options), parts);

    [Fact]
    public void Sizes_past_the_limits_are_refused()
    {
        Given.AssertRefused(() => Given.Read(new string('a', Limits.LineLength + 1)), "line 1|1,048,576 characters");
        Given.AssertRefused(() => Given.Read("a,b" + new string(',', Limits.Columns)), "10,000 columns");
        string[] names = [.. Enumerable.Range(0, 200).Select(column => $"c{column}")];
        string ones = string.Concat(Enumerable.Repeat(",1", names.Length));
        string gap = $"time,{string.Join(',', names)}\n"
            + string.Concat(Enumerable.Range(0, 600).Select(row => $"{1000 * row}{ones}\n"));
        Given.AssertRefused(() => Given.Read(gap, $"obs={string.Join(',', names)} step=1"), "100,000,000 values");
        using var bomb = new Gunzip(new MemoryStream(Gzip(new string('1', 5000))), "bomb.gz", limit: 4999);
        Given.AssertRefused(() => new StreamReader(bomb).ReadToEnd(), "bomb.gz expands past");
    }

    [Fact]
    public void Gzip_is_read_whole_or_refused()
    {
        byte[] whole = Gzip("a,b\n1,2\n3,4\n5,6\n");
        Assert.Equal("1 2|3 4|5 6|7 8", Given.Observations(Given.Read([.. whole, .. Gzip("7,8\n")])));
        for (int length = 2; length < whole.Length; length++)
            Given.AssertRefused(() => Given.Read(whole[..length]), "data.csv");
    }

    [Theory]
    [InlineData("table.xlsx", "")]
    [InlineData("table.xlsx", "decimal=,")]
    [InlineData("sheets.xlsx", "sheet=sheet")]
    [InlineData("table.parquet", "")]
    [InlineData("zstd.parquet", "")]
    public void Workbooks_and_Parquet_read_as_the_clean_table(string name, string options)
    {
        var data = Given.ReadFile(Given.Fixture(name), "series=site " + options);
        Assert.Equal("1.125 1|NaN 2|NaN NaN|5000000.01 3", Given.Observations(data));
        Assert.Equal(("Zürich", "2024-01-04", 86_400),
            (data.Origins[0].Series, data.Origins[0].TimeAt(3), data.Columns.TimeStep));
    }

    [Fact]
    public void A_Parquet_footer_that_never_ends_is_refused()
    {
        byte[] bytes = File.ReadAllBytes(Given.Fixture("table.parquet"));
        bytes[^9] = 0xFC;
        Given.AssertRefused(() => Given.Read(bytes), "footer is malformed");
    }

    [Fact]
    public void Skipped_lines_are_reported() => Assert.EndsWith(
        "skipped 3 lines without data: 1 'Log', 4 '# hm', 5 'The end'.",
            Given.Read("Log\na,b\n1,2\n# hm\nThe end\n").Notes.Single());

    [Fact]
    public void PyDPF_names_need_no_options()
    {
        var data = Given.Read(
            "Series_ID,time,observation_10,observation_2,State_1,control_1\n7,0,1,2,3,\n8,0,4,5,6,1\n7,1,7,8,,9\n", "obs=");
        Assert.Equal(["observation_2", "observation_10"], data.Columns.Observations);
        Assert.Equal("2 1|8 7 / 5 4", Given.Observations(data));
        Assert.Equal(("3|NaN", "0|9"), (Given.Show(data.Sequences[0].States), Given.Show(data.Sequences[0].Actions)));
        Assert.Equal(["7", "8"], data.Origins.Select(origin => origin.Series));
    }

    [Fact]
    public void A_models_columns_may_be_absent_and_are_not_added_to()
    {
        var data = Given.Read("a,b,control_1\n1,2,3\n", "state=x series=run time=t step=2 model");
        Assert.Equal(["x"], data.Columns.States);
        Assert.Equal((null, null, 2), (data.Columns.Series, data.Columns.Time, data.Columns.TimeStep));
        Assert.Equal((null, null), (data.Sequences[0].States, data.Sequences[0].Actions));
        Assert.Equal("NaN 3", Given.Show(Given.Read("a,b,y\n1,2,3\n", "state=x,y model").Sequences[0].States));
    }

    [Fact]
    public void Each_file_has_its_own_sequences_and_they_share_a_step()
    {
        using var folder = new ScratchFolder();
        string[] paths = [folder.Write("1.csv", "time,a\n0,1\n1,2\n2,3\n"), folder.Write("2.csv", "A;Time\n4;0\n5;2\n")];
        Assert.Equal("1|2|3 / 4|NaN|5", Given.Observations(Dataset.Read(paths, Given.Columns("obs=a"))));
    }

    [SkippableFact]
    public void The_exchange_rates_load_as_downloaded()
    {
        double[][] rates = Given.ReadFile(TestFiles.Recording("gbp-usd-1997-1999.txt"), "obs=gbp/usd").Sequences[0].Observations;
        Assert.Equal((751, 0.59296, 0.61907), (rates.Length, rates[0][0], rates[^1][0]));
    }

    internal static byte[] Gzip(string text)
    {
        var bytes = new MemoryStream();
        using (var gzip = new GZipStream(bytes, CompressionLevel.Optimal))
            gzip.Write(Encoding.UTF8.GetBytes(text));
        return bytes.ToArray();
    }
}
