namespace Spindrift.Experiments;

/// <summary>Which part of a task's data.</summary>
internal enum Split
{
    Training,
    Validation,
    Test,
}
