namespace Spindrift;

/// <summary>A model that replaces the one before it: the linear system of some order, in some form.</summary>
/// <param name="form">The form.</param>
/// <param name="order">The number of states.</param>
internal sealed class NonlinearUnits(SystemForm form, int order) : ICandidate
{
    /// <summary>With more states than this, only the order that the likelihood chose is worth the work.</summary>
    private const int MostUsualStates = 6;

    /// <summary>A form whose short runs miss by this many times what the model's long ones do is not worth finishing.</summary>
    private const double Hopeless = 4;

    public string Name => $"{order} {(order == 1 ? "state" : "states")}, {form.Name}";

    public bool IsCostly => true;

    public FittedModel? Enrich(FittedModel fit, Fitter fitter)
    {
        if (LatentFit.Of(fit) is not { } latent || (fitter.MayDecline && !IsWorthTrying(latent))
            || latent.Linear.FirstOrDefault(each => each.States == order) is not { } linear)
        {
            return null;
        }

        var stages = new SystemStages(latent.Data, fitter);
        return form.Fit(linear, stages) is { } system
            && system.RunError < Hopeless * latent.System.RunError
            ? latent.With(system, stages, (own, start) => own.Finished(start))
            : null;
    }

    /// <summary>Not once two orders in a row have failed to beat a lower one.</summary>
    private bool IsWorthTrying(LatentFit latent)
    {
        int best = latent.System.States - latent.System.Errors;
        return latent.Linear.Count == 1
            || (order <= MostUsualStates && latent.Linear.Count(linear => linear.States > best && linear.States < order) < 2);
    }
}
