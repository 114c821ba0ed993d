using System.Runtime.ExceptionServices;

namespace Spindrift.IO;

/// <summary>Works on one batch in the background, while the caller uses the last result and reads the next batch.</summary>
internal static class Pipeline
{
    /// <summary>The results in order. A failure comes where it would have come with one batch at a time.</summary>
    /// <param name="batches">Read on the caller's thread.</param>
    /// <param name="prepare">Called on that thread while no work runs. It returns the work.</param>
    /// <param name="cancellation">Passed on to the work, which is also cancelled if the caller stops early.</param>
    public static IEnumerable<TResult> Run<TBatch, TResult>(
        IEnumerable<TBatch> batches, Func<TBatch, Func<CancellationToken, TResult>> prepare, CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        using IEnumerator<TBatch> reading = batches.GetEnumerator();
        Task<TResult>? running = null;
        Task<TResult> Start()
        {
            Func<CancellationToken, TResult> work = prepare(reading.Current);
            return Task.Run(() => work(stop.Token), CancellationToken.None);
        }

        try
        {
            for (running = reading.MoveNext() ? Start() : null; running is not null;)
            {
                bool hasNext = false;
                ExceptionDispatchInfo? failure = FailureOf(() => hasNext = reading.MoveNext());
                TResult result = running.GetAwaiter().GetResult();
                running = null;
                failure ??= hasNext ? FailureOf(() => running = Start()) : null;
                yield return result;
                failure?.Throw();
            }
        }
        finally
        {
            stop.Cancel();
            FailureOf(() => running?.Wait(CancellationToken.None));
        }
    }

    private static ExceptionDispatchInfo? FailureOf(Action action)
    {
        try
        {
            action();
            return null;
        }
        catch (Exception error)
        {
            return ExceptionDispatchInfo.Capture(error);
        }
    }
}
