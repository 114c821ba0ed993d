using System.Runtime.ExceptionServices;

namespace Spindrift.Autodiff;

/// <summary>Threads that each own a tape. Jobs must not care which of them runs them.</summary>
internal sealed class Workers
{
    private readonly Tape[] tapes;
    private Action<int, Tape>? job;
    private ExceptionDispatchInfo? failure;
    private int jobs, next;
    private bool isRecording;

    /// <param name="threads">0 uses every core.</param>
    public Workers(int threads)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(threads);
        tapes = new Tape[threads == 0 ? Environment.ProcessorCount : threads];
        for (int i = 0; i < tapes.Length; i++)
            tapes[i] = new Tape();
    }

    public int Count => tapes.Length;

    /// <summary>Runs numbered jobs, each on an active tape that has just been reset. A job must not call this.</summary>
    public void Run(int jobs, bool recording, Action<int, Tape> job)
    {
        this.jobs = jobs;
        this.job = job;
        isRecording = recording;
        next = -1;
        failure = null;
        if (Math.Min(jobs, Count) <= 1)
            Work(0);
        else
            Parallel.For(0, Math.Min(jobs, Count), Work);
        failure?.Throw();
    }

    private void Work(int worker)
    {
        Tape tape = tapes[worker];
        using Tape.Scope scope = tape.Activate();
        tape.IsRecording = isRecording;
        try
        {
            for (int index; failure is null && (index = Interlocked.Increment(ref next)) < jobs;)
            {
                tape.Reset();
                job!(index, tape);
            }
        }
        catch (Exception error)
        {
            failure = ExceptionDispatchInfo.Capture(error);
        }
    }
}
