using System.CommandLine;
using System.Diagnostics;
using System.Runtime.InteropServices;
using Spindrift.Autodiff.Kernels;

namespace Spindrift.Benchmarks;

/// <summary>Runs one measurement and prints it as a JSON object.</summary>
internal static class MeasureCommand
{
    private static readonly Dictionary<string, Func<Request, JsonObject>> Measurements = new()
    {
        ["volatility"] = Volatility.Measure,
        ["specified"] = Specified.Measure,
        ["iteration"] = Training.MeasureOnAllCores,
        ["transport"] = Transport.Measure,
        ["autoencoder"] = Images.Measure,
        ["elbo"] = Training.Score,
        ["training"] = Training.Measure,
        ["threads-batch"] = Training.CompareThreads,
        ["threads-cloud"] = Volatility.CompareThreads,
        ["tracker"] = Tracking.Measure,
        ["stream"] = Volatility.Stream,
        ["peak"] = Peak.Measure,
    };

    public static int Run(string[] args)
    {
        var name = new Argument<string>("NAME");
        name.AcceptOnlyFromAmong([.. Measurements.Keys]);
        Option<double> seconds = new("--seconds") { Description = "The length of each timing.", DefaultValueFactory = _ => 2 };
        Option<int?> particles = Count("--particles"), steps = Count("--steps"), sequences = Count("--sequences");
        Option<int?> iterations = Count("--iterations"), dimension = Count("--dim");
        Option<string> resampler = new("--resampler") { Description = "For training: transport by default." };
        Option<string> file = new("--file") { Description = "The exchange rates for volatility, or a model to filter with." };
        Option<bool> always = new("--always-resample") { Description = "For specified: at every step." };
        Option<bool> arrays = new("--arrays") { Description = "Also print what a peer needs to repeat the work." };
        var command = new RootCommand("Prints one measurement as JSON.")
        {
            name, seconds, particles, steps, sequences, iterations, dimension, resampler, file, always, arrays,
        };
        command.SetAction(given => Print(Measurements[given.GetRequiredValue(name)], new()
        {
            Seconds = given.GetValue(seconds),
            Particles = given.GetValue(particles),
            Steps = given.GetValue(steps),
            Sequences = given.GetValue(sequences),
            Iterations = given.GetValue(iterations),
            Dimension = given.GetValue(dimension),
            Resampler = given.GetValue(resampler),
            File = given.GetValue(file),
            AlwaysResample = given.GetValue(always),
            Arrays = given.GetValue(arrays),
        }));
        return command.Parse(args).Invoke();
    }

    private static Option<int?> Count(string name)
    {
        var option = new Option<int?>(name) { Description = "By default the measurement's own." };
        option.Validators.Add(result =>
        {
            if (result.Tokens is not [var token] || !int.TryParse(token.Value, out int count) || count < 1)
                result.AddError($"{name} is a count. Give a whole number above 0.");
        });
        return option;
    }

    private static int Print(Func<Request, JsonObject> measure, Request request)
    {
        try
        {
            JsonObject result = measure(request);
            using Process self = Process.GetCurrentProcess();
            (result["peak_megabytes"], result["vector_bits"]) = (self.PeakWorkingSet64 / 1e6, Simd.Bits);
            result["runtime"] = RuntimeInformation.FrameworkDescription;
            Console.WriteLine(result.ToJsonString());
            return 0;
        }
        catch (InputException error)
        {
            Console.Error.WriteLine(error.Message);
            return 2;
        }
    }
}
