using System.Text.RegularExpressions;

namespace Spindrift.Tests;

/// <summary>The manual's C# is code that CI compiles and runs.</summary>
public partial class ManualTests
{
    [SkippableFact]
    public void The_first_example_in_the_readme_is_the_quickstart()
    {
        Skip.IfNot(File.Exists(Path.Combine(TestFiles.Root, "README.md")), "There is no README.");
        Assert.Equal(Read("samples/Quickstart/Program.cs"), Examples("README.md").FirstOrDefault());
    }

    [Fact]
    public void Every_example_in_the_library_guide_is_part_of_a_sample()
    {
        string samples = string.Concat(Directory.GetDirectories(Path.Combine(TestFiles.Root, "samples"))
            .SelectMany(sample => Directory.GetFiles(sample, "*.cs")).Select(path => Unindented(Read(path))));
        string[] examples = Examples("docs/library.md");
        Assert.NotEmpty(examples);
        Assert.All(examples, example => Assert.Contains(Unindented(example), samples));
    }

    private static string Read(string path) => File.ReadAllText(Path.Combine(TestFiles.Root, path));

    private static string[] Examples(string page) => [.. CodeBlock().Matches(Read(page)).Select(block => block.Groups[1].Value)];

    private static string Unindented(string code) => string.Join('\n', code.Split('\n', StringSplitOptions.TrimEntries));

    [GeneratedRegex("```csharp\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex CodeBlock();
}
