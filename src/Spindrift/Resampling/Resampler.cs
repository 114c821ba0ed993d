namespace Spindrift;

/// <summary>Replaces a cloud whose weights have grown uneven by one whose weights are even, or nearly.</summary>
/// <remarks>One resampler serves many threads at once. Take random numbers from <see cref="Tape.Random"/>.</remarks>
public abstract class Resampler
{
    /// <summary>Evenly spaced picks. Unbiased, with the least noise; no gradient passes through the choice.</summary>
    public static Resampler Systematic { get; } = new PlainResampler(Spacing.Systematic);

    /// <summary>One pick in each of N equal strata.</summary>
    public static Resampler Stratified { get; } = new PlainResampler(Spacing.Stratified);

    /// <summary>Independent picks.</summary>
    public static Resampler Multinomial { get; } = new PlainResampler(Spacing.Multinomial);

    /// <summary>Systematic picks whose weights keep the gradient of having been picked (Scibior and Wood, 2021).</summary>
    public static Resampler StopGradient { get; } = new ReweightingResampler(uniformShare: 0);

    /// <summary>The marginal particle filter (Klaas et al., 2005): weights compare whole mixtures. It costs N^2.</summary>
    public static Resampler Marginal { get; } = new MarginalResampler();

    /// <summary>The names that <see cref="Named"/> knows.</summary>
    internal static IReadOnlyList<string> Names { get; } =
        ["transport", "soft", "stop-gradient", "systematic", "stratified", "multinomial", "marginal", "kernel", "diffusion"];

    /// <summary>Picks from the weights blended with even ones, and corrects by importance (Karkus et al., 2018).</summary>
    /// <param name="softness">The share of the even weights.</param>
    public static Resampler Soft(double softness = 0.3) => softness is > 0 and <= 1
        ? new ReweightingResampler((float)softness)
        : throw new ArgumentOutOfRangeException(nameof(softness), "The softness must be above 0 and at most 1.");

    /// <summary>Draws from a Gaussian kernel density around the particles (Younis and Sudderth, 2023). It costs N^2.</summary>
    /// <param name="bandwidth">The kernel's width, in standard deviations of the cloud.</param>
    public static Resampler Kernel(double bandwidth = 0.2) => bandwidth > 0
        ? new KernelResampler((float)bandwidth)
        : throw new ArgumentOutOfRangeException(nameof(bandwidth), "The bandwidth must be above 0.");

    /// <summary>Draws by a reverse diffusion from a Gaussian (Andersson and Zhao, 2025). Each of its steps costs N^2.</summary>
    /// <param name="duration">Its length, in times that it takes to forget the cloud by a factor of e.</param>
    /// <param name="steps">More steps blur the cloud less, and give a noisier gradient.</param>
    public static Resampler Diffusion(double duration = 1, int steps = 8) => duration is not (>= 0.1 and <= 10)
        ? throw new ArgumentOutOfRangeException(nameof(duration), "The duration must be between 0.1 and 10.")
        : steps is < 1 or > 100 ? throw new ArgumentOutOfRangeException(nameof(steps), "Use between 1 and 100 steps.")
        : new DiffusionResampler((float)duration, steps);

    /// <summary>Entropy-regularised optimal transport (Corenflos et al., 2021), with its exact gradient. It costs N^2.</summary>
    public static Resampler Transport(TransportOptions? options = null) => new TransportResampler(options ?? new());

    /// <summary>Resamples on the current tape.</summary>
    public abstract Cloud Resample(Cloud cloud);

    internal static Resampler Named(string name) => name switch
    {
        "transport" => Transport(),
        "soft" => Soft(),
        "stop-gradient" => StopGradient,
        "systematic" => Systematic,
        "stratified" => Stratified,
        "multinomial" => Multinomial,
        "marginal" => Marginal,
        "kernel" => Kernel(),
        "diffusion" => Diffusion(),
        _ => throw new InputException($"There is no resampler '{name}'. Use one of {string.Join(", ", Names)}."),
    };

    /// <summary>Whether it returns equally weighted copies, each with one parent, as the score form needs.</summary>
    internal virtual bool OnlyCopies => false;

    /// <summary>The most particles that it will take, for those that compare every pair.</summary>
    internal virtual int ParticleLimit => int.MaxValue;
}
