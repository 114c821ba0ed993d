using Spindrift.Equations;
using Move = (Spindrift.Adjustment Adjustment, int By)[];

namespace Spindrift;

/// <summary>
/// Errors that last make the likeliest model far too sure of itself. This is a pattern search for the noise that tracks best on
/// the held-out rows, and whose bands cover what they claim: the tuning that an engineer would do by hand.
/// </summary>
/// <param name="fits">The model of each fold.</param>
/// <param name="validator">Scores them.</param>
/// <param name="stages">The job.</param>
internal sealed class Calibration(IReadOnlyList<FittedModel> fits, Validator validator, Stages stages)
{
    private const double WorthMoving = 0.004, ParticleMargin = 0.02;

    /// <summary>The work that each search may do, as <see cref="FilterCost"/> counts it.</summary>
    private const double CoarseWork = 2.5e6, FineWork = 5e6;

    private const int MostSeparate = 12;

    private static readonly Adjustment Process = new(Adjusted.Process), Persistence = new(Adjusted.Persistence);

    private readonly Dictionary<Tuning, Scores[]> tried = [];

    /// <summary>The best tuning so far.</summary>
    public Tuning Best { get; private set; } = fits[0].Tuning;

    /// <summary>Its scores on each fold.</summary>
    public Scores[] ByFold => ScoresOf(Best);

    public Scores Scores => Scores.Sum(ByFold);

    public double Loss => LossOf(Best);

    public bool MissesCoverage => Scores.CoverageMiss > 0.01;

    /// <summary>
    /// Where errors do not last and the bands hold, the likeliest noise is right, and a search could only find luck.
    /// </summary>
    public bool IsNeeded =>
        MissesCoverage || fits[0].Draft is null || fits[0].ErrorsLast(Role.Dynamics) || fits[0].ErrorsLast(Role.Measurement);

    private SpecifiedModel Model => fits[0].Model;

    /// <summary>Tries the choices that no small move leads to.</summary>
    public void Reconsider()
    {
        if (Model.Locator is not null)
        {
            // A pool of two fair estimates is hardly ever worse than both, so it need not prove itself as other moves must.
            Best = Enumerable.Range(0, Tuning.WholeShare + 1).Select(Best.WithShare).MinBy(LossOf)!;
            return;
        }

        Best = new[] { Best, Tuning.None with { Filter = Best.Filter } }.MinBy(LossOf)!;
        Tuning particles = Best with { Filter = FilterKind.Particle };
        // Only particles feel the whole shape of a flow, so they get the benefit of the doubt where that is for rare outliers.
        double margin = Model.Specification.Measurement.Flows is [] ? ParticleMargin : -2 * ParticleMargin;
        if (Model.Specification is { Filter: FilterKind.Gaussian, HasNetworks: true } && FilterCost.AffordsParticles(Model)
            && LossOf(particles) < Loss - margin)
        {
            Best = particles;
        }
    }

    /// <summary>Moves the noise of whole parts.</summary>
    public void Coarse() => Search(WholeParts(), [2, 1], CoarseWork, mostTrials: 24);

    /// <summary>Moves the noise of single states and sensors too.</summary>
    public void Fine()
    {
        // Plain equations have nothing else to adapt, and the Gaussian filter leaves time for it.
        double work = Model.Specification is { HasNetworks: false, Locator: null } ? 2 * FineWork : FineWork;
        Search(WholeParts(), [2, 1], work, mostTrials: 40);
        Move[] rows = [.. Each(Adjusted.Measurement, SensorGroups()), .. Each(Adjusted.Process, StateGroups())];
        Search([.. rows, .. WholeParts()], [3, 1], work, mostTrials: 50);
    }

    private static IEnumerable<Move> Each(Adjusted kind, string[][] groups) => groups.Length is 1 or > MostSeparate
        ? []
        : groups.Select(group => Array.ConvertAll(group, row => (new Adjustment(kind, row), 1)));

    /// <summary>Each sensor; or if there are many, the angles and the rest.</summary>
    private string[][] SensorGroups()
    {
        ModelSpecification model = Model.Specification;
        return [.. model.Observations.Index()
            .GroupBy(column => model.Observations.Count <= MostSeparate ? column.Index
                : model.ObservedAngles.Contains(column.Index) ? 1 : 0)
            .Select(group => group.Select(column => column.Item).ToArray())];
    }

    /// <summary>Each state that has noise, with a quaternion as one. Latent ones are not the same from fit to fit.</summary>
    private string[][] StateGroups()
    {
        ModelSpecification model = Model.Specification;
        return [.. model.States.Where((state, row) => !Intake.IsLatent(state) && model.Dynamics.Covariance?[row, row] != 0)
            .GroupBy(state => model.Columns.Quaternion.Contains(state) ? null : state).Select(group => group.ToArray())];
    }

    private Move[] WholeParts()
    {
        Adjustment tails = new(Adjusted.Tails), noise = new(Adjusted.Measurement);
        Move[] ofLocator = [[(new(Adjusted.LocatorSpread), 1)], [(new(Adjusted.LocatorShare), 1)]];
        // Without tails, widening a reading and counting it less are nearly the same.
        Move[] ofTails = [[(tails, 1)], [(noise, 1)], [(noise, 1), (Persistence, -1)]];
        return
        [
            .. Model.Locator is null ? [] : ofLocator,
            [(Process, 1), (Persistence, 1)], [(Process, 1)], [(Persistence, 1)], [(Process, -1), (Persistence, 1)],
            .. Tuning.TailWeights(Model).Any() ? ofTails : [],
        ];
    }

    /// <summary>Goes on in a direction for as long as that helps, and takes shorter strides once none does.</summary>
    private void Search(Move[] moves, int[] strides, double work, int mostTrials)
    {
        int trials = (int)Math.Clamp(work / validator.Cost((fits[0] with { Tuning = Best }).Tuned(), fits.Count), 0, mostTrials);
        int limit = tried.Count + Math.Min(trials, Math.Max(2, stages.Shortened(trials)));
        foreach (int stride in strides)
        {
            for (int move = 0, failures = 0; failures < moves.Length; move = (move + 1) % moves.Length, failures++)
            {
                bool isOneRow = moves[move][0].Adjustment.Row is not null;
                bool Follow(int sign) => tried.Count < limit && Consider(Best.Moved(moves[move], sign * stride), isOneRow);
                if ((Follow(1) ? 1 : Follow(-1) ? -1 : 0) is not 0 and var sign)
                {
                    failures = 0;
                    while (Follow(sign))
                        continue;
                }
            }
        }
    }

    /// <summary>One row among many can win by luck, so its gain must stand out from the runs' scatter.</summary>
    private bool Consider(Tuning tuning, bool isOneRow)
    {
        bool isBetter = tuning.IsAllowed && (isOneRow
            ? Scores.Sum(ScoresOf(tuning)).Beats(Scores, 2 * WorthMoving)
            : LossOf(tuning) < Loss - WorthMoving);
        Best = isBetter ? tuning : Best;
        return isBetter;
    }

    private double LossOf(Tuning tuning) => Scores.Sum(ScoresOf(tuning)).Loss;

    private Scores[] ScoresOf(Tuning tuning)
    {
        if (tried.TryGetValue(tuning, out Scores[]? known))
            return known;
        stages.StopIfCancelled();
        return tried[tuning] = validator.Score([.. fits.Select(fit => (fit with { Tuning = tuning }).Tuned())]);
    }
}
