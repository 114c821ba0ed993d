using System.Diagnostics.CodeAnalysis;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Spindrift.IO;

/// <summary>Passes plain data between the processes of a team.</summary>
internal static class TeamMessages
{
    private const string NoTeams = "What is compiled ahead of time runs as one process.";

    private static readonly JsonSerializerOptions Format = new()
    {
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    };

    /// <summary>Gives every process the value that one of them has; null if none has it.</summary>
    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = NoTeams)]
    [UnconditionalSuppressMessage("AOT", "IL3050", Justification = NoTeams)]
    public static T? Share<T>(this Team team, T? own)
        where T : class
    {
        if (team.Size == 1)
            return own;
        byte[] bytes = team.Share(own is null ? [] : JsonSerializer.SerializeToUtf8Bytes(own, Format));
        return own ?? (bytes.Length == 0 ? null : JsonSerializer.Deserialize<T>(bytes, Format));
    }
}
