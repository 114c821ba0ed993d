namespace Spindrift;

/// <summary>Puts networks and flows on fitted equations, and teaches them what the equations leave.</summary>
internal sealed class EquationNetworks
{
    /// <summary>The rows that they learn from, at most.</summary>
    private const int MostDrawnSteps = 40_000;

    private readonly Fitter fitter;
    private readonly ModelSpecification wanted;
    private readonly SpecifiedModel likeliest;
    private readonly ulong seed;
    private readonly Corpus rows, unseen;
    private readonly bool hasRows;

    /// <param name="fitter">The data.</param>
    /// <param name="wanted">The model with its networks and flows.</param>
    /// <param name="likeliest">The model without them, as the likelihood left it.</param>
    /// <param name="seed">Seeds the first weights.</param>
    public EquationNetworks(Fitter fitter, ModelSpecification wanted, SpecifiedModel likeliest, ulong seed)
    {
        (this.fitter, this.likeliest, this.seed) = (fitter, likeliest, seed);
        Corpus Drawn(Corpus corpus) => !likeliest.AllowsGaussian || RowFit.IsPossible(corpus, wanted) ? corpus : fitter.Draw(
            corpus.Sample(MostDrawnSteps / 8, MostDrawnSteps), (run, tape) => Innovations.WithDrawnStates(likeliest, run, tape));
        (rows, unseen) = (Drawn(fitter.Training), Drawn(fitter.HeldOut));
        hasRows = RowFit.IsPossible(rows, wanted) && wanted.Memory is null;
        this.wanted = WithSensors(wanted) with { Range = hasRows ? Ranges.Of(rows, wanted) : null };
    }

    /// <summary>The specification without its networks and flows.</summary>
    public static ModelSpecification Without(ModelSpecification model)
    {
        static PartSpecification Plain(PartSpecification part) => part with
        {
            Kind = part.Kind is "neural" or "flow" ? "linear" : part.Kind,
            Hidden = null,
            Flows = [],
            Sensors = null,
        };
        return model with
        {
            Initial = Plain(model.Initial),
            Dynamics = Plain(model.Dynamics),
            Measurement = Plain(model.Measurement),
            Proposal = model.Proposal.Flows.Count == 0 ? model.Proposal : new(),
            Memory = null,
        };
    }

    /// <summary>They learn on the likeliest equations, and then take over whatever tuning made of those.</summary>
    public SpecifiedModel Fit(SpecifiedModel tuned, Func<SpecifiedModel, double> score)
    {
        SpecifiedModel rich = On(likeliest.Rebuilt(model => model with { Filter = tuned.Specification.Filter }));
        rich.Values!.SetLearned(false);
        if (hasRows)
            FitByRows(rich, fitter with { Training = rows, HeldOut = unseen });

        rich.Adopt(tuned, "parameters.");
        foreach ((Part before, Part after, Part own) in likeliest.Parts.Zip(tuned.Parts, rich.Parts))
        {
            if (own.Covariance is not { LogScale: var logs })
                continue;
            (double[,] from, double[,] to) = (before.Covariance!.ToArray(), after.Covariance!.ToArray());
            logs.Set([.. logs.ToArray().Select((log, row) => log + (float)Math.Log(to[row, row] / from[row, row]) / 2)]);
        }

        if (!rich.PrefersGaussian)
            new EndToEndFit(hasRows ? 0.003 : 0.02, Iterations: 300).Run(rich, fitter, () => score(rich));
        rich.Values.SetLearned(true);
        return rich;
    }

    /// <summary>A model with them added, as yet changing nothing.</summary>
    private SpecifiedModel On(SpecifiedModel plain) => plain.Rebuilt(now => wanted with
    {
        Initial = wanted.Initial with { Covariance = now.Initial.Covariance },
        Dynamics = wanted.Dynamics with { Covariance = now.Dynamics.Covariance, Learn = now.Dynamics.Learn },
        Measurement = wanted.Measurement with { Covariance = now.Measurement.Covariance, Learn = now.Measurement.Learn },
        Filter = wanted is { Memory: null, Proposal.Flows: [] } ? now.Filter : wanted.Filter,
    }, seed);

    /// <summary>A part that has neither keeps the noise that it was fitted with.</summary>
    private void FitByRows(SpecifiedModel model, Fitter known)
    {
        if (wanted.Dynamics.HasNetworks)
            RowFit.Dynamics(model, known, 2500);
        if (wanted.Measurement.HasNetworks)
            RowFit.Measurement(model, known, 2500);
        RowFit.Proposals(model, known, 1500);
    }

    /// <summary>Rows are learned from by whole sensors, so readings that come apart must be told apart.</summary>
    private ModelSpecification WithSensors(ModelSpecification model)
    {
        int[][] groups = Survey.Sensors(fitter.Whole, model.Observations.Count);
        bool areIndependent = likeliest.MeasurementPart.Covariance is null or { IsDiagonal: true };
        return model.Measurement is { Sensors: null, HasNetworks: true } && groups.Length > 1 && areIndependent
            ? model with
            {
                Measurement = model.Measurement with
                {
                    Sensors = [.. groups.Select(group => group.Select(row => model.Observations[row]).ToArray())],
                },
            }
            : model;
    }
}
