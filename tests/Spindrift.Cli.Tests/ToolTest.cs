using System.Globalization;

namespace Spindrift.Cli.Tests;

/// <summary>A test with a scratch folder, and the files that many tests run the tool on.</summary>
public abstract class ToolTest : IDisposable
{
    protected static readonly string Nile = TestFiles.Fixture("nile.csv"), NileModel = TestFiles.Fixture("nile.toml");
    protected static readonly string Drive = TestFiles.Fixture("formats/drive.csv");
    protected static readonly string DriveModel = TestFiles.Fixture("formats/model-v1.safetensors");

    private protected ScratchFolder Folder { get; } = new();

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>A column of a table that has no quoted cells.</summary>
    protected static string[] Cells(string table, string name)
    {
        string[][] rows = [.. table.TrimEnd().Split('\n').Select(line => line.Split(','))];
        return [.. rows.Skip(1).Select(row => row[Array.IndexOf(rows[0], name)])];
    }

    protected static double[] Numbers(string table, string name) =>
        Array.ConvertAll(Cells(table, name), cell => double.Parse(cell, CultureInfo.InvariantCulture));

    /// <summary>The Nile's model, which the Kalman filter then runs exactly.</summary>
    protected string ExactNile() => Folder.Write("exact.toml", "method = \"kalman\"\n" + File.ReadAllText(NileModel));

    protected string Lines(string name, IEnumerable<string> lines) => Folder.Write(name, string.Join('\n', lines) + "\n");
}
