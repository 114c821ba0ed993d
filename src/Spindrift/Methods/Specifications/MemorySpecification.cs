namespace Spindrift;

/// <summary>A recurrent memory that flows can be given.</summary>
/// <param name="Size">Its rows.</param>
/// <param name="PerParticle">Whether it reads the state, so that each particle has its own.</param>
internal sealed record MemorySpecification(int Size, bool PerParticle);
