namespace Spindrift.Mpi;

/// <summary>How a process ends: its exit status and, if it failed, one line that says why.</summary>
internal readonly record struct Ending(int Status, string? Message = null);

/// <summary>Unwinds a process whose team cannot go on.</summary>
internal sealed class TeamEndedException() : Exception("Another process has ended the job.");
