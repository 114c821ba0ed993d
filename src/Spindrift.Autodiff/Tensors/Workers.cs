using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace Spindrift.Autodiff;

/// <summary>Threads that each own a tape. Jobs must not care which of them runs them.</summary>
/// <remarks>The caller is one of them. The others come from the thread pool, and go back after an idle moment.</remarks>
internal sealed class Workers
{
    // Waking a thread can take as long as a job does, so an idle one watches for this long before it sleeps.
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(2);

    private readonly Tape[] tapes;
    private readonly bool[] isAwake;
    private readonly object finishing = new();
    private Action<int, Tape>? job;
    private ExceptionDispatchInfo? failure;
    private int jobs, unclaimed, unfinished;
    private bool isRecording, isReused;

    /// <param name="threads">0 uses every core.</param>
    public Workers(int threads)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(threads);
        tapes = new Tape[threads == 0 ? Environment.ProcessorCount : threads];
        isAwake = new bool[tapes.Length];
        for (int i = 0; i < tapes.Length; i++)
            tapes[i] = new Tape();
    }

    public int Count => tapes.Length;

    /// <summary>Runs numbered jobs, each on an active tape that has just been reset. A job must not call this.</summary>
    public void Run(int jobs, bool recording, Action<int, Tape> job)
    {
        isReused = this.job is not null;
        (this.jobs, this.job, isRecording, failure, unfinished) = (jobs, job, recording, null, jobs);
        Interlocked.Exchange(ref unclaimed, jobs);
        for (int worker = 1; worker < Math.Min(jobs, Count); worker++)
        {
            if (!Interlocked.Exchange(ref isAwake[worker], true))
                ThreadPool.QueueUserWorkItem(Help, worker, preferLocal: false);
        }

        Work(tapes[0]);
        if (!Watch(ref unfinished, forZero: true))
            SleepUntilFinished();
        failure?.Throw();
    }

    private static bool Watch(ref int count, bool forZero)
    {
        long started = Stopwatch.GetTimestamp();
        for (SpinWait spinner = default; (Volatile.Read(ref count) == 0) != forZero; spinner.SpinOnce(sleep1Threshold: -1))
        {
            if (Stopwatch.GetElapsedTime(started) > Patience)
                return false;
        }

        return true;
    }

    private void SleepUntilFinished()
    {
        lock (finishing)
        {
            while (Volatile.Read(ref unfinished) > 0)
                Monitor.Wait(finishing);
        }
    }

    private void Help(int worker)
    {
        do
        {
            Work(tapes[worker]);
            while (isReused && Watch(ref unclaimed, forZero: false))
                Work(tapes[worker]);
            Interlocked.Exchange(ref isAwake[worker], false);
        }
        // Jobs that came in just now took this thread for awake.
        while (Volatile.Read(ref unclaimed) > 0 && !Interlocked.Exchange(ref isAwake[worker], true));
    }

    private void Work(Tape tape)
    {
        using Tape.Scope scope = tape.Activate();
        while (Volatile.Read(ref unclaimed) is > 0 and int left)
        {
            if (Interlocked.CompareExchange(ref unclaimed, left - 1, left) != left)
                continue;
            if (failure is null)
                Perform(jobs - left, tape);
            if (Interlocked.Decrement(ref unfinished) == 0 && tape != tapes[0])
            {
                lock (finishing)
                    Monitor.Pulse(finishing);
            }
        }
    }

    private void Perform(int index, Tape tape)
    {
        try
        {
            tape.IsRecording = isRecording;
            tape.Reset();
            job!(index, tape);
        }
        catch (Exception error)
        {
            failure = ExceptionDispatchInfo.Capture(error);
        }
    }
}
