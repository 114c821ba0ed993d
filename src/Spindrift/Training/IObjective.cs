namespace Spindrift;

/// <summary>A loss that is the sum of independent jobs, each run on its own tape.</summary>
internal interface IObjective
{
    Team Team { get; }

    int Jobs { get; }

    /// <summary>Whether this process runs the job. Exactly one of the team does.</summary>
    bool Owns(int iteration, int job) => Team.Owns(job);

    /// <summary>Called on every process of a team before an iteration, given the keys of the jobs' random streams.</summary>
    void Exchange(IEnumerable<ulong> keys) { }

    /// <summary>Called on every process before an iteration, to settle how its gradient is estimated.</summary>
    void Adapt(StageState state, Workers workers) { }

    /// <summary>Returns one job's share of an iteration's loss, after running it backwards on the tape.</summary>
    double Run(int iteration, int job, Tape tape);
}
