using System.Runtime.CompilerServices;
using Spindrift.Autodiff.Kernels;

namespace Spindrift.Benchmarks;

/// <summary>One core's fastest rate of multiply-adds, and the share of it that the busiest kernels reach.</summary>
internal static class Peak
{
    private const int Rounds = 100_000, Chains = 12;

    public static JsonObject Measure(Request request)
    {
        request = request with { Seconds = request.Seconds / 4 };
        float[] sink = new float[1];
        double peak = 2.0 * Rounds * Chains * (Simd.Bits / 32) / Timing.Median(request, () => Simd.Run(new MultiplyAdds(sink)));
        JsonObject kernels = [];
        foreach (KernelCase kernel in KernelCase.All.Where(kernel => kernel.Flops > 0))
        {
            // One call is too short for the clock.
            const int Calls = 100;
            Action call = kernel.Prepare();
            double rate = kernel.Flops * Calls / Timing.Median(request, () =>
            {
                for (int i = 0; i < Calls; i++)
                    call();
            });
            kernels[kernel.Name] = new JsonObject { ["gigaflops"] = rate / 1e9, ["share"] = rate / peak };
        }

        return new() { ["peak_gigaflops"] = peak / 1e9, ["kernels"] = kernels };
    }

    /// <summary>Independent chains in registers: enough to hide the latency on two units, and few enough for AVX2.</summary>
    private readonly struct MultiplyAdds(float[] sink) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<TLanes>() where TLanes : struct, ILanes<TLanes>
        {
            TLanes x = 1e-3f * sink.Length, y = x + x;
            TLanes a = 0f, b = 1f, c = 2f, d = 3f, e = 4f, f = 5f, g = 6f, h = 7f, i = 8f, j = 9f, k = 10f, l = 11f;
            for (int round = 0; round < Rounds; round++)
            {
                (a, b, c) = (TLanes.Fma(x, y, a), TLanes.Fma(x, y, b), TLanes.Fma(x, y, c));
                (d, e, f) = (TLanes.Fma(x, y, d), TLanes.Fma(x, y, e), TLanes.Fma(x, y, f));
                (g, h, i) = (TLanes.Fma(x, y, g), TLanes.Fma(x, y, h), TLanes.Fma(x, y, i));
                (j, k, l) = (TLanes.Fma(x, y, j), TLanes.Fma(x, y, k), TLanes.Fma(x, y, l));
            }

            sink[0] = TLanes.Sum(a + b + c + d + e + f + g + h + i + j + k + l);
        }
    }
}
