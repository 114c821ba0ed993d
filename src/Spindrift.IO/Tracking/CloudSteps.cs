using System.Globalization;

namespace Spindrift.IO;

/// <summary>The steps of each sequence whose particles are asked for.</summary>
internal sealed record CloudSteps(IReadOnlySet<long> Numbers, bool Last, bool All)
{
    public static CloudSteps Parse(params string[] words) => new(
        words.Where(word => word is not ("last" or "all")).Select(Number).ToHashSet(),
        words.Contains("last"), words.Contains("all"));

    public bool Has(long step, bool isLast) => All || (Last && isLast) || Numbers.Contains(step);

    private static long Number(string word) => long.TryParse(word, NumberStyles.None, CultureInfo.InvariantCulture, out long step)
        ? step
        : throw UserText.Error($"--cloud-at cannot be {UserText.Quote(word)}. Give steps counted from 0, last or all.");
}
