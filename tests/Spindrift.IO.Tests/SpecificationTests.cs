using System.Text;

namespace Spindrift.IO.Tests;

public sealed class SpecificationTests : IDisposable
{
    private static readonly string Nile = File.ReadAllText(TestFiles.Fixture("nile.toml"));

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Every_key_reaches_its_field()
    {
        ModelSpecification read = Specification.Load(TestFiles.Fixture("formats/everything.toml")).Parts;
        Assert.Equal(["x", "y", "heading", "drift"], read.States);
        Assert.Equal(("run", "t", 0.5), (read.Columns.Series, read.Columns.Time, read.Columns.TimeStep));
        Assert.Equal(["heading", "compass"], read.Columns.Angles);
        Assert.Equal([5000000.1, -3, 0.5, 0], read.Initial.Offset!);
        Assert.Equal((0.2, 0, 0.1), (read.Dynamics.Matrix![0, 3], read.Dynamics.Matrix[3, 0], read.Dynamics.ActionMatrix![1, 0]));
        Assert.Equal(["marginal-spline", "tails", "real-nvp", "planar"], read.Dynamics.Flows.Select(flow => flow.Kind));
        Assert.True(
            read.Dynamics.Flows is [{ Bins: 4, Given: [] }, { Given: null }, { Hidden: 4, InitialSd: 0.2 }, { OnState: true }]);
        Assert.True(read.Dynamics.Flows[2] is { Layers: 2, Separate: true });
        Assert.True(read.Measurement is { Hidden: [3, 3], Inputs: ["y"], Sensors: [["east", "north"], ["compass"]] });
        Assert.True(read.Measurement.Flows[0].Embedding is [3, 2]);
        Assert.True(read.Proposal is { Kind: "optimal", Defensive: 0.2, Flows: [{ Blocks: 2 }] });
        Assert.Equal(new MemorySpecification(3, true), read.Memory);
    }

    [Theory]
    [InlineData("covariance = [[1469.1]]", "covarience = [[1469.1]]", "'dynamics.covarience'|Did you mean covariance?")]
    [InlineData("[dynamics]", "[dynamic]", "'dynamic'|Did you mean dynamics?")]
    [InlineData("mean =", "offset =", "'initial.offset'|mean")]
    [InlineData("[[1469.1]]", "1469.1", "dynamics.covariance must be a list of rows")]
    [InlineData("[[1469.1]]", "[[\"1\"]]", "dynamics.covariance must be a list of rows")]
    [InlineData("[[1469.1]]", "[[nan]]", "dynamics.covariance|finite")]
    [InlineData("[[1469.1]]", "[[1, 0], [1]]", "dynamics.covariance has 2 numbers in row 1 and 1 in row 2")]
    [InlineData("[[1469.1]]", "[[1, 0], [0, 1]]", "dynamics.covariance is 2 x 2")]
    [InlineData("[[1469.1]]", "[]", "dynamics.covariance is 0 x 0")]
    [InlineData("[[1469.1]]", "[[-1.0]]", "dynamics.covariance|positive definite")]
    [InlineData("[[1469.1]]", "[[1469.1]]\ncovariance = [[1.0]]", "covariance|twice")]
    [InlineData("[[1469.1]]", "2024-01-01", "dynamics.covariance|date")]
    [InlineData("[[1469.1]]", "[[1469,1]", "line|not TOML")]
    [InlineData("covariance = [[1469.1]]", "", "dynamics.covariance is not given")]
    [InlineData("\"gaussian\"", "3", "initial.kind must be text")]
    [InlineData("\"gaussian\"", "\"\\u001b[31m\"", "initial.kind cannot be '[31m'")]
    [InlineData("[measurement]", "flow = { blocks = 2 }\n[measurement]", "dynamics.flow.kind is not given")]
    [InlineData("[measurement]", "flow = { kind = \"spline\", blocks = 1.5 }\n[measurement]", "dynamics.flow.blocks|whole")]
    [InlineData("[measurement]", "flow = { kind = \"spline\", hidden = 1e12 }\n[measurement]", "dynamics.flow.hidden|1024")]
    [InlineData("[measurement]", "flow = { kind = \"real-nvp\" }\n[measurement]", "two dimensions")]
    [InlineData("[measurement]", "flow = { kind = \"spline\", layers = 0 }\n[measurement]", "dynamics.flow.layers|between 1")]
    [InlineData("[measurement]", "flow = { kind = \"spline\", separate = true }\n[measurement]", "spline|Remove separate")]
    [InlineData("[measurement]", "flow = 3\n[measurement]", "dynamics.flow must be a table")]
    [InlineData("[measurement]", "[dynamics]", "dynamics.kind|twice")]
    [InlineData("[measurement]", "flow = [{ kind = \"tails\" }]\nflow = [{ kind = \"tails\" }]\n[measurement]", "flow")]
    [InlineData("[measurement]", "[locator]\nshare = 1.5\n[measurement]", "locator.share|0 to 1")]
    [InlineData("[measurement]", "[locator]\nspread = 0\n[measurement]", "locator.spread")]
    [InlineData("[measurement]", "[locator]\nmembers = 1\n[measurement]", "locator.members|between 2")]
    [InlineData("[measurement]", "[locator]\nsize = 1e6\n[measurement]", "locator.size|1024")]
    [InlineData("[measurement]", "[locator]\n[measurement]", "locator has not been trained")]
    [InlineData("[columns]", "method = \"magic\"\n[columns]", "no method 'magic'")]
    [InlineData("[columns]", "[columns]\ntime_step = -1", "columns.time_step|0 or more")]
    [InlineData("[\"level\"]", "[\"\"]", "columns.states|empty")]
    public void A_bad_specification_gets_one_line(string from, string to, string parts)
    {
        string path = folder.Write("bad.toml", Nile.Replace(from, to));
        Given.AssertRefused(() => ModelFile.Load(path), $"bad.toml: |{parts}");
    }

    [Fact]
    public void Deep_nesting_is_refused()
    {
        foreach (string text in (string[])["a = " + new string('[', 200_000), string.Concat(Enumerable.Repeat("a.", 100_000))
            + "a = 1"])
            Given.AssertRefused(() => ModelFile.Load(folder.Write("deep.toml", text)), "deep.toml");
    }

    [Fact]
    public void A_small_file_that_implies_a_huge_model_is_refused_before_it_is_built()
    {
        string flow = "{ kind = \"spline\", blocks = 16, hidden = 1024, embedding = [1024, 1024] },";
        string path = folder.Write("huge.toml", $"{Nile}flow = [{string.Concat(Enumerable.Repeat(flow, 16))}]");
        long before = GC.GetAllocatedBytesForCurrentThread();
        Given.AssertRefused(() => ModelFile.Load(path), "huge.toml|100,000,000 weights");
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 10 << 20);
    }

    [Theory]
    [InlineData("autoencoder", 4096)]
    [InlineData("light", 16384)]
    public void So_is_one_that_implies_a_huge_encoder(string encoder, int side)
    {
        string text = $"[columns]\nstates = [\"x\"]\n[images]\nencoder = \"{encoder}\"\nheight = {side}\nwidth = {side}";
        Given.AssertRefused(() => ModelFile.Load(folder.Write("huge.toml", text)), "huge.toml|smaller frames");
    }

    [Theory]
    [InlineData(65001, "\r\n")]
    [InlineData(1200, "\r\n")]
    [InlineData(1201, "\n")]
    [InlineData(28591, "\r")]
    public void Any_editor_may_save_it(int codePage, string newLine)
    {
        string path = folder.PathOf("model.safetensors");
        File.WriteAllText(path, Nile.Replace("level", "hauteur_\u00e9").Replace("\n", newLine), Encoding.GetEncoding(codePage));
        Assert.Equal(["hauteur_\u00e9"], ModelFile.Load(path).Columns.States);
    }

    [Fact]
    public void Tables_may_stand_in_any_order_and_kinds_in_any_case()
    {
        string text = $"{Nile}[[dynamics.flow]]\nkind = \"Tails\"\n[proposal]\nflow.kind = "
            + "\"planar\"\n[[dynamics.flow]]\nkind = \"spline\"\n";
        ModelSpecification read = ModelFile.Load(folder.Write("model.toml", text.Replace("gaussian", "Gaussian"))).Specification;
        Assert.True(read is { Dynamics.Flows: [{ Kind: "tails" }, { Kind: "spline" }], Proposal.Flows: [{ Kind: "planar" }] });
    }
}
