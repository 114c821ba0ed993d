using BenchmarkDotNet.Attributes;

namespace Spindrift.Benchmarks;

/// <summary>Every kernel case, for BenchmarkDotNet.</summary>
[MemoryDiagnoser]
public class KernelBenchmarks
{
    private Action call = null!;

    /// <summary>The cases' names.</summary>
    public static IEnumerable<string> Names => KernelCase.All.Select(kernel => kernel.Name);

    /// <summary>The case being timed.</summary>
    [ParamsSource(nameof(Names))]
    public string Kernel { get; set; } = "";

    /// <summary>Makes its inputs.</summary>
    [GlobalSetup]
    public void Prepare() => call = KernelCase.All.Single(kernel => kernel.Name == Kernel).Prepare();

    /// <summary>One call.</summary>
    [Benchmark]
    public void Call() => call();
}
