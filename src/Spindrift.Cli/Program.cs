using System.Runtime.InteropServices;
using Spindrift.Cli;

// Open MPI hands each rank a pseudo-terminal, even if the job's output is a file, and .NET would greet it with escape codes.
if (Environment.GetEnvironmentVariable("OMPI_COMM_WORLD_RANK") is not null)
    Environment.SetEnvironmentVariable("TERM", null);

using var interruption = new CancellationTokenSource();
using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
return App.Run(args, Terminal.OfProcess(), interruption.Token);

// The first signal asks the command to save its work and end. A second one ends the process at once.
void Stop(PosixSignalContext signal)
{
    signal.Cancel = !interruption.IsCancellationRequested;
    interruption.Cancel();
}
