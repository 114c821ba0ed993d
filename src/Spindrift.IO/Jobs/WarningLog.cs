using System.Collections;

namespace Spindrift.IO;

/// <summary>A job's warnings in the order that they came, each once.</summary>
/// <param name="show">Told of each new one.</param>
internal sealed class WarningLog(Action<string>? show = null) : IReadOnlyCollection<string>
{
    private readonly List<string> warnings = [];

    public int Count => warnings.Count;

    public void Add(string message)
    {
        lock (warnings)
        {
            if (warnings.Contains(message))
                return;
            warnings.Add(message);
            show?.Invoke(message);
        }
    }

    public void Add(IEnumerable<string> messages)
    {
        foreach (string message in messages)
            Add(message);
    }

    public IEnumerator<string> GetEnumerator()
    {
        lock (warnings)
            return warnings.ToList().GetEnumerator();
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
