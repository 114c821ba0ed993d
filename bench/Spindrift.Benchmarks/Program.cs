using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Spindrift.Benchmarks;

if (args is ["measure", .. var rest])
    return MeasureCommand.Run(rest);

// In this process, so that nothing is built again and the runtime's environment variables apply.
IConfig config = DefaultConfig.Instance.AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance).AsDefault());
return BenchmarkRunner.Run<KernelBenchmarks>(config, args).Reports is { Length: > 0 } reports && reports.All(each => each.Success)
    ? 0
    : 1;
