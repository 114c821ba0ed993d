namespace Spindrift;

/// <summary>Helps a message to name a word that the user typed, and the one that was meant.</summary>
internal static class Spelling
{
    /// <summary>A word that is known to be on one line, shortened and in quotation marks.</summary>
    public static string Short(string word) => word.Length > 40 ? $"'{word[..40]}...'" : $"'{word}'";

    /// <summary>The candidate that is a slip of the keys away from the name, if there is one.</summary>
    public static string? Nearest(string name, IEnumerable<string> candidates)
    {
        string? nearest = null;
        int least = Math.Max(1, (name.Length + 1) / 3) + 1;
        foreach (string candidate in candidates)
        {
            if (candidate.Length is 0 or > 200 || Math.Abs(candidate.Length - name.Length) >= least)
                continue;
            (string typed, string meant) = (name.ToUpperInvariant(), candidate.ToUpperInvariant());
            // Two letters that have changed places are one slip.
            int edits = EditDistance(typed, meant);
            int distance = edits == 2 && typed.Order().SequenceEqual(meant.Order()) ? 1 : edits;
            if (distance < least)
                (nearest, least) = (candidate, distance);
        }
        return nearest;
    }

    private static int EditDistance(string from, string to)
    {
        int[] costs = [.. Enumerable.Range(0, to.Length + 1)];
        foreach (char letter in from)
        {
            int diagonal = costs[0]++;
            for (int i = 1; i <= to.Length; i++)
            {
                int replaced = diagonal + (letter == to[i - 1] ? 0 : 1);
                diagonal = costs[i];
                costs[i] = Math.Min(replaced, Math.Min(costs[i], costs[i - 1]) + 1);
            }
        }
        return costs[^1];
    }
}
