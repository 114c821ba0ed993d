using CsCheck;

namespace Spindrift.Testing;

/// <summary>Property tests that try the same cases on every run. CsCheck's own seed fixes only the first case.</summary>
internal static class Seeded
{
    public static void Check<T>(Gen<T> generator, int cases, Action<T> assert)
    {
        var random = new PCG(1, 2025);
        Assert.All([.. Enumerable.Range(0, cases).Select(_ => generator.Generate(random, null, out Size _))], assert);
    }
}
