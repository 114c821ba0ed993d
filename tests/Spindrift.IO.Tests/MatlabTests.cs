using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;

namespace Spindrift.IO.Tests;

public class MatlabTests
{
    private static readonly string[] Versions = ["v6", "v7", "v73"];

    [Theory]
    [InlineData("v6")]
    [InlineData("v7")]
    [InlineData("big_endian")]
    [InlineData("v73")]
    public void Vectors_and_matrices_of_every_type_are_columns(string version)
    {
        var data = Read(version, "obs=a,b,single state=m action=wide_2");
        Assert.Equal("1.125 1 0.1|NaN 2 0.2|-3 3 0.3|5000000.01 4 0.4", Given.Observations(data));
        Assert.Equal("1 2 3|11 12 13|21 22 23|31 32 33", Given.Show(data.Sequences[0].States));
        Assert.Equal("2|12|22|32", Given.Show(data.Sequences[0].Actions));
        Assert.Equal(["m_1", "m_2", "m_3"], data.Columns.States);
        Assert.Equal(("time", 0.5), (data.Columns.Time, data.Columns.TimeStep));
        var whole = Read(version, "obs=int8,int16,int32,int64,uint8,uint16,uint32,uint64").Sequences[0].Observations;
        Assert.Equal([sbyte.MinValue, short.MinValue, int.MinValue, long.MinValue, 0, 0, 0, 0], whole[0]);
        Assert.Equal(Enumerable.Repeat(127.0, 8), whole[3]);
    }

    [Theory]
    [InlineData("obs=volts,meas.inner.amps,flag", "0.5 0 1|1.5 2 0|2.5 4 0|3.5 6 1")]
    [InlineData("obs=meas.volts series=site time=stamp", "0.5|1.5 / 2.5|3.5")]
    [InlineData("obs=speed,log.place", "1 0 -1|2 1 -2|NaN 2 -3|4 3 -4")]
    [InlineData("obs=logged", "1 2|11 12|21 22|31 32")]
    [InlineData("obs=runs_2.y", "0|1|2|3|4|5|6")]
    public void Structs_and_cells_are_columns(string options, string expected) =>
        Assert.All(Versions, version => Assert.Equal(expected, Given.Observations(Read(version, options))));

    [Fact]
    public void Text_keeps_its_letters_and_a_matrix_names_its_angles() => Assert.All(Versions, version =>
    {
        var data = Read(version, "obs=m angle=m series=site");
        Assert.Equal(["Zürich", "Bern"], data.Origins.Select(origin => origin.Series));
        Assert.Equal(["m_1", "m_2", "m_3"], data.Columns.Angles);
    });

    [Theory]
    [InlineData("obs=wave", "'wave' is a complex array|real vectors")]
    [InlineData("obs=sparse", "'sparse' is a sparse matrix")]
    [InlineData("obs=cube", "more than two dimensions")]
    [InlineData("obs=ragged", "row 3, column 'ragged'|2 values where others have 1")]
    [InlineData("obs=y", "could be any of 'runs_1.y', 'runs_2.y'")]
    [InlineData("obs=a,map", "'a' has 4 rows, 'map_1' has 3 rows|--time")]
    [InlineData("obs=a,volt", "no column 'volt'|Did you mean 'volts'")]
    [InlineData("obs=a series=m", "'m' is a matrix|m_1")]
    public void What_cannot_be_a_column_is_named(string options, string parts) =>
        Assert.All(Versions, version => Given.AssertRefused(() => Read(version, options), $"{version}.mat|{parts}"));

    [Theory]
    [InlineData("obs=gps.x,imu.x time=t", "20 NaN|NaN 31|22 32|NaN 33|24 NaN")]
    [InlineData("obs=gps.x,baro time=gps.t,t_baro", "20 40|NaN NaN|22 NaN|NaN 43|24 NaN")]
    [InlineData("obs=truth_2,ranges_3 time=1", "10 NaN|11 1.5|12 2.5|13 3.5|14 4.5")]
    public void Variables_with_their_own_clocks_are_merged(string options, string expected) =>
        Assert.Equal(expected, Given.Observations(Read("clocks", options)));

    [Fact]
    public void A_model_reads_again_what_training_merged_and_pivoted()
    {
        var data = Dataset.Read([Path("clocks")], new() { States = ["truth_2"], Time = "1", Pivot = "ranges_2=ranges_3" });
        Assert.Equal("NaN NaN|1.5 NaN|NaN 2.5|3.5 NaN|NaN 4.5", Given.Observations(data));
        Assert.Equal("10|11|12|13|14", Given.Show(data.Sequences[0].States));
        using var rows = RowReader.Open(Path("clocks"), data.Columns, new() { Remembered = ColumnParts.All });
        Assert.Equal(Given.Observations(data), Given.Show(RowReaderTests.Rows(rows).Select(row => row.Observation)));
    }

    [Fact]
    public void Version_4_and_pipes_are_named()
    {
        Given.AssertRefused(() => Read("v4", "obs=a"), "version 4|-v7");
        using var pipe = new PaddedStream(File.ReadAllBytes(Path("v7")), Stream.Null);
        Given.AssertRefused(() => RowReader.Open(pipe, "input", Given.Columns("")), "MATLAB file inside a pipe");
    }

    [Theory]
    [InlineData(132, int.MaxValue, "cut short")]
    [InlineData(160, 50_000_000, "size does not match")]
    [InlineData(160, -1, "negative size")]
    [InlineData(180, 1_000_000_000, "cut short")]
    public void A_size_is_not_believed(int offset, int claim, string parts)
    {
        byte[] bytes = File.ReadAllBytes(Path("v6"));
        BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(offset), claim);
        AssertRefusedCheaply(bytes, parts);
    }

    [Theory]
    [InlineData(1_900_000_000, "cut short")]
    [InlineData(-8, "limit of 2 GB")]
    public void Nor_is_a_compressed_one(int claim, string parts)
    {
        var packed = new MemoryStream();
        using (var zlib = new ZLibStream(packed, CompressionLevel.Fastest))
            zlib.Write([.. Words(14, claim), .. new byte[100_000]]);
        AssertRefusedCheaply([.. Header(), .. Words(15, (int)packed.ToArray().Length), .. packed.ToArray()], parts);
    }

    [Fact]
    public void Cells_cannot_nest_without_end()
    {
        byte[] cell = Words(14, 0);
        for (int depth = 0; depth < 200; depth++)
            cell = [.. Words(14, cell.Length + 40, 6, 8, 1, 0, 5, 8, 1, 1, 1 << 16 | 1, 'c'), .. cell];
        AssertRefusedCheaply([.. Header(), .. cell], "nested too deeply");
    }

    [Fact]
    public void An_object_is_named_by_its_class()
    {
        // SciPy cannot write one. It has no dimensions: its name, type system and class follow its flags.
        byte[] table =
            [.. Words(14, 48, 6, 8, 17, 0, 1 << 16 | 1, 'T', 4 << 16 | 1), .. "MCOS"u8, .. Words(1, 5), .. "table\0\0\0"u8];
        Given.AssertRefused(() => Given.Read([.. Header(), .. table]), "'T' is a MATLAB table object|table2struct");
    }

    [Fact]
    public void A_changed_byte_in_compressed_data_is_noticed()
    {
        byte[] bytes = File.ReadAllBytes(Path("v7"));
        bytes[^1] ^= 1;
        Given.AssertRefused(() => Given.Read(bytes), "damaged");
    }

    [Theory]
    [InlineData("v6", 2000)]
    [InlineData("v7", 300)]
    [InlineData("big_endian", 500)]
    [InlineData("v73", 150)]
    public void Damage_gives_values_or_one_line(string version, int cases)
    {
        byte[] whole = File.ReadAllBytes(Path(version));
        FuzzTests.Sample(FuzzTests.Edits, cases, edits =>
        {
            try
            {
                using var table = Table.Open(new MemoryStream(FuzzTests.Damage(whole, edits)), "input", new());
                var columns = (table as MatlabTable)?.File.Columns ?? [];
                foreach (var (variable, index) in columns)
                    Assert.NotNull(MatlabFile.Decode("input", () => variable.At(variable.Rows - 1, index)));
            }
            catch (InputException error) when (version != "v73" && error.GetBaseException() is not
                (InputException or InvalidDataException or IOException))
            {
                // The parser must refuse on purpose, not by running off the end of something.
                throw error.GetBaseException();
            }
        });
    }

    private static string Path(string name) => TestFiles.Fixture($"matlab/{name}.mat");

    private static Dataset Read(string name, string options) => Given.ReadFile(Path(name), options);

    private static byte[] Header() => [.. Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file".PadRight(124)), 0, 1, .. "IM"u8];

    private static byte[] Words(params int[] words) => [.. words.SelectMany(BitConverter.GetBytes)];

    private static void AssertRefusedCheaply(byte[] bytes, string parts)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        Given.AssertRefused(() => Given.Read(bytes), "data.csv|" + parts);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 4 << 20);
    }
}
