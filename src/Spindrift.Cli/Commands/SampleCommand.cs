using System.CommandLine;
using System.Text.Json.Nodes;
using Spindrift.IO;

namespace Spindrift.Cli;

/// <summary>Draws a model's learned values from their posterior.</summary>
internal sealed class SampleCommand : Verb
{
    private static readonly Option<string> Out = Common.Text("--out", "CSV", "The table of draws to write, a row for each.");
    private static readonly Option<int?> Chains = Common.Count("--chains", "How many chains; 4 by default.", 1, 64);
    private static readonly Option<int?> Draws = Common.Count("--draws", "The draws of each; 1,000 by default.", 10, 1_000_000);

    private static readonly Option<int?> WarmUp =
        Common.Count("--warm-up", "The steps before them, in which the sampler adapts; 500 by default.", 0, 100_000);

    private static readonly Option<int?> Particles = Common.Count(
        "--particles", "By default, enough for a steady likelihood. It asks for particles even where a filter is exact.",
        2, FilterOptions.ParticleLimit);

    private static readonly Option<bool> IgnoreStates =
        Common.Flag("--ignore-states", "Use the readings alone, though the data has true states.");

    public SampleCommand() : base(
        "sample", "Draw the learned parameters from their posterior.", "nile.toml nile.csv --out draws.csv --report draws.html")
    {
        Add(Common.Model);
        Add(InferenceOptions.Data);
        Takes(Out, Chains, Draws, WarmUp, Particles, IgnoreStates, Common.Report, Common.Json, Common.Seed, Common.Threads);
        Takes([.. DataOptions.ForColumns, .. DataOptions.ForFormat]);
    }

    public override void Run(Invocation call)
    {
        (string modelPath, string dataPath) = (call.Get(Common.Model), call.Get(InferenceOptions.Data));
        Outputs.Check([modelPath, dataPath], call.Get(Out), call.Get(Common.Report));
        SpecifiedModel model = ModelFile.Load(modelPath);
        Dataset data = InferenceOptions.Input(call, model).ReadAll(call.Context);
        ParameterDraws draws = model.SampleParameters(data.Sequences, Sampling(call), call.Cancellation);
        call.Warnings.Add(draws.Warnings);
        if (draws.WasCancelled)
            call.Terminal.Note($"Interrupted. Each chain has {draws.Parameters[0].Chains[0].Length} draws.");
        if (call.Get(Out) is { } path)
            Outputs.Write(path, table => Write(table, draws));
        if (call.Get(Common.Report) is { } report)
            SamplingReport.Of(dataPath, draws, call.Warnings).Save(report);

        if (call.WantsJson)
        {
            call.Terminal.Print(ToJson(draws, call.Warnings));
            return;
        }

        call.Terminal.Print(SamplingReport.Header, SamplingReport.Rows(draws));
        SamplingReport.Lines(draws).ForEach(call.Terminal.Print);
    }

    private static SamplingOptions Sampling(Invocation call)
    {
        var usual = new SamplingOptions();
        (int warmUp, int draws) = (call.Get(WarmUp) ?? usual.WarmUp, call.Get(Draws) ?? usual.Draws);
        return new()
        {
            Chains = call.Get(Chains) ?? usual.Chains,
            Draws = draws,
            WarmUp = warmUp,
            Particles = call.Get(Particles),
            UsesTrueStates = !call.Get(IgnoreStates),
            Seed = call.Seed,
            Threads = call.Threads,
            Progress = step =>
                call.Terminal.Status(step <= warmUp ? $"warm-up {step}/{warmUp}" : $"draw {step - warmUp}/{draws}"),
        };
    }

    private static void Write(TableWriter table, ParameterDraws draws)
    {
        table.WriteHeader(["chain", "draw", .. draws.Parameters.Select(parameter => parameter.Name)]);
        foreach ((int chain, double[] steps) in draws.Parameters[0].Chains.Index())
        {
            for (int step = 0; step < steps.Length; step++)
            {
                table.Write([chain + 1, step + 1, .. draws.Parameters.Select(parameter => parameter.Chains[chain][step])]);
                table.EndRow();
            }
        }
    }

    private static JsonObject ToJson(ParameterDraws draws, IEnumerable<string> warnings) => new()
    {
        ["chains"] = draws.Parameters[0].Chains.Length,
        ["draws"] = draws.Parameters[0].Chains[0].Length,
        ["particles"] = draws.Particles,
        ["log_likelihood_sd"] = draws.LogLikelihoodDeviation,
        ["acceptance"] = draws.Acceptance,
        ["true_states"] = draws.UsedTrueStates,
        ["parameters"] = new JsonObject(draws.Parameters.Select(each => KeyValuePair.Create(each.Name, (JsonNode?)ToJson(each)))),
        ["interrupted"] = draws.WasCancelled,
        ["warnings"] = JsonText.List(warnings),
    };

    private static JsonObject ToJson(SampledParameter parameter) => new()
    {
        ["median"] = parameter.Median,
        ["q05"] = parameter.Lower,
        ["q95"] = parameter.Upper,
        ["mean"] = parameter.Mean,
        ["sd"] = parameter.StandardDeviation,
        ["r_hat"] = parameter.RHat,
        ["effective_size"] = parameter.EffectiveSize,
    };
}
