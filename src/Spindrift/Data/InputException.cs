namespace Spindrift;

/// <summary>Data, a specification or an option that cannot be used. Its one line says what, where, and the remedy.</summary>
public sealed class InputException(string message, Exception? cause = null) : Exception(message, cause);
