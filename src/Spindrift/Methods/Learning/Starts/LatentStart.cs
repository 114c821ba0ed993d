namespace Spindrift;

/// <summary>The linear start for data without true states: a subspace estimate, and then the likelihood's maximum.</summary>
internal static class LatentStart
{
    /// <summary>A step of the fit costs the fifth power of the order.</summary>
    private const int MostStates = 12;

    private static readonly int[] Orders = [1, 2, 3, 4, 6, 8];

    /// <summary>Null for data that it does not suit. Where the order is free, Schwarz's criterion chooses it.</summary>
    /// <param name="fitter">The data.</param>
    /// <param name="names">The columns.</param>
    /// <param name="begun">Told of a first model, before the long fit.</param>
    public static FittedModel? Fit(Fitter fitter, ModelSpecification names, Action<SpecifiedModel> begun)
    {
        if (LatentRuns.Of(fitter.Whole, names) is not { } data || SubspaceStart.Of(data) is not { } subspace)
            return null;
        int[] orders = fitter.Options.ChoosesLatent ? Orders : [names.States.Count];
        List<(LatentSystem System, double Loss)> fits = [];
        var stages = new SystemStages(data, fitter);
        foreach (int order in orders.Where(order => order <= Math.Min(MostStates, subspace.MostStates)))
        {
            LatentSystem start = StateBasis.Standardised(subspace.Fit(order), data);
            if (fits is [] && new SystemWriter(start, data).Write() is { } first)
                begun(first);
            SystemFit fit = stages.ByLikelihood(start);
            // Mixing the states changes nothing, so each has only these values of its own.
            int values = order * (2 * data.Readings + data.Actions);
            if (double.IsFinite(fit.Loss))
                fits.Add((StateBasis.Standardised(fit.System, data), fit.Loss + values * Math.Log(fit.Count) / 2));
            if (fits is [.., var older, var old, var last] && older.Loss < Math.Min(old.Loss, last.Loss) && order > data.Readings)
                break;
        }

        return fits is [] ? null
            : new LatentFit(data, [.. fits.Select(fit => fit.System)], fits.MinBy(fit => fit.Loss).System).Written();
    }
}
