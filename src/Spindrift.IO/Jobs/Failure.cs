namespace Spindrift.IO;

/// <summary>Why a job ended early.</summary>
internal enum FailureKind
{
    /// <summary>The machine failed it, or Spindrift did.</summary>
    Failed,
    BadInput,
    Stopped,
}

/// <summary>An exception as one line for the user.</summary>
internal sealed record Failure(FailureKind Kind, string? Message)
{
    public static Failure Of(Exception error) => error switch
    {
        AggregateException { InnerException: { } cause } => Of(cause),
        InputException => new(FailureKind.BadInput, error.Message),
        OperationCanceledException => new(FailureKind.Stopped, null),
        IOException or UnauthorizedAccessException => new(FailureKind.Failed, error.Message),
        OutOfMemoryException =>
            new(FailureKind.Failed, "There is not enough memory. Use fewer particles, a shorter --window, or less data."),
        _ => new(FailureKind.Failed,
            $"Spindrift has a fault ({error.GetType().Name}: {error.Message}). Please report it, with the command."),
    };
}
