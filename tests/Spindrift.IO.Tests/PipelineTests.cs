namespace Spindrift.IO.Tests;

public class PipelineTests
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    [Fact]
    public void The_next_batch_is_read_while_one_is_worked_on()
    {
        using var read = new SemaphoreSlim(0);
        IEnumerable<int> Batches()
        {
            for (int batch = 0; batch < 5; batch++)
            {
                yield return batch;
                read.Release();
            }
        }

        IEnumerable<int> results =
            Pipeline.Run<int, int>(Batches(), batch => stop => read.Wait(Patience, stop) ? batch : -1, default);
        Assert.Equal([0, 1, 2, 3, 4], results);
    }

    [Theory]
    [InlineData(2, 9, 9, "reading 2", 2)]
    [InlineData(9, 2, 9, "preparing 2", 2)]
    [InlineData(9, 9, 2, "working 2", 2)]
    [InlineData(2, 9, 1, "working 1", 1)]
    [InlineData(0, 9, 9, "reading 0", 0)]
    public void A_failure_comes_after_the_results_before_it(int unread, int unprepared, int unworked, string first, int results)
    {
        static int Pass(int batch, int failing, string what) =>
            batch == failing ? throw new InputException($"{what} {batch}") : batch;
        Func<CancellationToken, int> Prepare(int batch)
        {
            Pass(batch, unprepared, "preparing");
            return _ => Pass(batch, unworked, "working");
        }

        List<int> seen = [];
        IEnumerable<int> batches = Enumerable.Range(0, 5).Select(batch => Pass(batch, unread, "reading"));
        var error = Assert.Throws<InputException>(() => seen.AddRange(Pipeline.Run(batches, Prepare, default)));
        Assert.Equal(first, error.Message);
        Assert.Equal(Enumerable.Range(0, results), seen);
    }

    [Fact]
    public void A_caller_that_stops_early_leaves_no_work_running()
    {
        bool wasCancelled = false;
        Func<CancellationToken, bool> Prepare(int batch) =>
            stop => batch > 0 && (wasCancelled = stop.WaitHandle.WaitOne(Patience));
        Assert.False(Pipeline.Run(Enumerable.Range(0, 5), Prepare, default).First());
        Assert.True(wasCancelled);
    }
}
