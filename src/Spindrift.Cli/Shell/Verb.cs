using System.CommandLine;

namespace Spindrift.Cli;

/// <summary>One of the tool's commands. It throws to fail, and bad input is an <see cref="InputException"/>.</summary>
/// <param name="name">The word that selects it.</param>
/// <param name="description">Its line in the help.</param>
/// <param name="example">The arguments of a typical use, for its help.</param>
internal abstract class Verb(string name, string description, string example) : Command(name, description)
{
    public string Example => example;

    public abstract void Run(Invocation call);

    /// <summary>Registers options, in the order that the help lists them.</summary>
    protected void Takes(params ReadOnlySpan<Option> options)
    {
        foreach (Option option in options)
            Add(option);
    }
}
