namespace Spindrift;

/// <summary>A family of invertible maps of single numbers, picked from by a network's output.</summary>
internal interface ITransformer
{
    int SettingsPerRow { get; }

    /// <summary>Turns a network's output into what <see cref="Apply"/> needs. Zeros must give the identity.</summary>
    Tensor Prepare(Tensor output);

    Mapped Apply(Tensor value, Tensor settings, bool inverse);
}
