namespace Spindrift.Native;

/// <summary>The header's <c>spindrift_status</c>.</summary>
internal enum Status
{
    Ok,
    Failed,
    BadInput,
    BadCall,
    Stopped,
}

/// <summary>A mistake in the calling program, as opposed to one in its user's data.</summary>
internal sealed class CallException(string message) : Exception(message);
