namespace Spindrift.Experiments;

/// <summary>The iterations that a task's runs take unless the user says otherwise.</summary>
/// <param name="Encoder">Of the tuned encoder, on single frames.</param>
/// <param name="Filter">Of the tuned filter, on that encoder's features.</param>
/// <param name="Paper">Of the paper's profile, where everything trains together.</param>
internal sealed record Budget(int Encoder, int Filter, int Paper);
