namespace Spindrift;

/// <summary>A family of invertible maps of single numbers, picked from by a network's output.</summary>
internal interface ITransformer
{
    int SettingsPerRow { get; }

    /// <summary>Turns a network's output into what <see cref="Apply"/> needs. Zeros must give the identity.</summary>
    Tensor Prepare(Tensor output);

    /// <summary>Maps some rows of the value, and keeps the others.</summary>
    Mapped Apply(Tensor value, Range moved, Tensor settings, bool inverse);
}
