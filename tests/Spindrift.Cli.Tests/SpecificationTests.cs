using Spindrift.IO;

namespace Spindrift.Cli.Tests;

/// <summary>A C# program trains a specification as the tool does.</summary>
public sealed class SpecificationTests : ToolTest
{
    [Fact]
    public void TrainingFromFilesGivesTheToolsBitsAndWarnings()
    {
        string log = Lines("log.csv", ["A title to be skipped", .. File.ReadLines(Nile)]);
        Tool tool = Tool.Ok("train", log, "--model", NileModel, "--out", Folder.PathOf("tool.safetensors"), "--json");

        LearningResult result = Specification.Load(NileModel).Train([log]);
        ModelFile.Save(result.Model, Folder.PathOf("library.safetensors"));

        Assert.Equal(File.ReadAllBytes(Folder.PathOf("tool.safetensors")), File.ReadAllBytes(Folder.PathOf("library.safetensors")));
        Assert.NotEmpty(result.Warnings);
        Assert.Equal(tool.Json.GetProperty("warnings").EnumerateArray().Select(each => each.GetString()), result.Warnings);
    }

    [Fact]
    public void LearningFromSequencesGivesTheModelThatTheirFileDoes()
    {
        var specification = Specification.Parse(File.ReadAllText(NileModel));
        IReadOnlyList<Sequence> sequences = Dataset.Read([Nile], specification.Columns with { States = [] }).Sequences;

        double learned = specification.Learn(sequences).Model.Filter(sequences[0]).LogLikelihood;

        Assert.Equal(specification.Train([Nile]).Model.Filter(sequences[0]).LogLikelihood, learned);
    }

    [Fact]
    public void TextThatBreaksARuleIsRefusedByName()
    {
        var refusal = Assert.Throws<InputException>(() => Specification.Parse("[dynamics]\nkind = \"lineer\"\n"));

        Assert.Contains("the specification", refusal.Message);
        Assert.Contains("lineer", refusal.Message);
    }
}
