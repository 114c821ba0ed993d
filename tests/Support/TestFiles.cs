namespace Spindrift.Testing;

/// <summary>Finds the files that tests read.</summary>
internal static class TestFiles
{
    public static string Root { get; } = FindRoot();

    public static string Fixture(string name) => Path.Combine(Root, "tests", "Fixtures", name);

    /// <summary>A real recording that may not be redistributed. Skips the calling [SkippableFact] where it is absent.</summary>
    public static string Recording(string name)
    {
        string folder = Environment.GetEnvironmentVariable("SPINDRIFT_DATA") ?? Path.Combine(Root, "..", "shared", "data");
        string path = Path.Combine(folder, name);
        Skip.IfNot(File.Exists(path), $"{name} is not here; set SPINDRIFT_DATA to its folder.");
        return path;
    }

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "Spindrift.slnx")))
            folder = folder.Parent ?? throw new InvalidOperationException("The tests must run inside the checkout.");
        return folder.FullName;
    }
}
