using Spindrift.IO;

namespace Spindrift.Cli.Tests;

/// <summary>A C# program trains a specification as the tool does.</summary>
public sealed class SpecificationTests : ToolTest
{
    [Fact]
    public void TrainingFromFilesGivesTheToolsBitsAndWarnings()
    {
        string log = Lines("log.csv", ["A title to be skipped", .. File.ReadLines(Nile)]);
        string tools = Folder.PathOf("tool.safetensors"), own = Folder.PathOf("own.safetensors");
        Tool tool = Tool.Ok("train", log, "--model", NileModel, "--out", tools, "--json");

        LearningResult result = Specification.Load(NileModel).Train([log]);
        ModelFile.Save(result.Model, own);

        Assert.Equal(File.ReadAllBytes(tools), File.ReadAllBytes(own));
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
        var refusal = Assert.Throws<InputException>(() => Specification.Parse("[dynamics]\nknid = \"linear\"\n"));

        Assert.Contains("the specification", refusal.Message);
        Assert.Contains("knid", refusal.Message);
    }
}
