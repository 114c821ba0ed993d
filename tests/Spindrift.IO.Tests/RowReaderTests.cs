using System.Text;

namespace Spindrift.IO.Tests;

public class RowReaderTests
{
    [Theory]
    [InlineData("\n", "utf-8")]
    [InlineData("\r", "utf-8")]
    [InlineData("\r\n", "utf-16")]
    public void Each_row_is_returned_before_the_next_is_written(string ending, string encoding)
    {
        var pipe = new Pipe();
        void Send(string line) => pipe.Waiting.AddRange(Encoding.GetEncoding(encoding).GetBytes(line + ending));
        Array.ForEach(["Title", "id;time;a;u", "p;0;1,5;1"], Send);
        using var reader = RowReader.Open(pipe, "input", Given.Columns("obs=a action=u series=id step=1"));
        Assert.Equal([1.5], reader.Read()!.Observation);
        Send("q;0;2;2");
        Assert.True(reader.Read() is { Series: "q", SequenceIndex: 1, StartsSequence: true, Line: 4 });
        Send("p;3;;3");
        Assert.True(reader.Read() is { SequenceIndex: 0, Time: "3", MissingSteps: 2, HeldAction: [1], Action: [3], State: null });
    }

    [Fact]
    public void A_file_is_searched_for_its_step_and_a_pipe_takes_its_first_interval()
    {
        const string Text = "time,a\n0,1\n2,1\n3,1\n4,1\n";
        using var folder = new ScratchFolder();
        using var file = RowReader.Open(folder.Write("a.csv", Text), Given.Columns("obs=a"));
        Assert.Equal([0, 1, 0, 0], Rows(file).Select(row => row.MissingSteps));
        Assert.Contains("skip 1 step", file.Notes.Single());
        using var pipe = RowReader.Open(new StringReader(Text), "input", Given.Columns("obs=a"));
        Assert.Equal([1, 1, 0.5, 0.5], Rows(pipe).Select(row => row.Interval));
        Assert.Contains("counted in steps of 2", pipe.Notes.Single());
    }

    internal static List<Row> Rows(RowReader reader)
    {
        var rows = new List<Row>();
        while (reader.Read() is { } row)
            rows.Add(row);
        return rows;
    }

    private sealed class Pipe : ForwardStream
    {
        public List<byte> Waiting { get; } = [];

        public override int Read(Span<byte> buffer)
        {
            int count = Math.Min(Waiting.Count, buffer.Length);
            Assert.True(count > 0, "The reader would block here.");
            Waiting[..count].CopyTo(buffer);
            Waiting.RemoveRange(0, count);
            return count;
        }
    }
}
