namespace Spindrift;

/// <summary>The squared error of a locator's networks, a job each, on windows that start cold at random rows.</summary>
internal sealed class EstimateObjective : IObjective
{
    /// <summary>The rows that a network sees in an update.</summary>
    private const int BatchRows = 1024;

    /// <summary>The times that a network should see each row, and the updates that even the least data needs.</summary>
    private const int Epochs = 250, FewestIterations = 600;

    /// <summary>The weights times the rows that a run may take, and what a row costs besides, as a number of weights.</summary>
    private const double MostWork = 5e10, RowOverhead = 3000;

    /// <summary>The penalty on the squared weights, against the sum of the squared errors in units of their variance.</summary>
    private const float WeightDecay = 0.6f;

    /// <summary>No estimate can be good at first, so the rows of a window gain their full weight over this many.</summary>
    private const float ColdRows = 16;

    /// <summary>The share of the windows in which sensors fail. More would cost accuracy where all of them work.</summary>
    private const double OutageShare = 0.05;

    private readonly Locator locator;
    private readonly LocatorData data;
    private readonly LocatorData? simulated;
    private readonly WindowBatch[] folds;
    private readonly float linearError;

    /// <summary>Starts the networks from a ridge regression.</summary>
    public EstimateObjective(Locator locator, LocatorData data, LocatorData? simulated, Team team, double effort, Workers workers)
    {
        (this.locator, this.data, this.simulated, Team) = (locator, data, simulated, team);
        folds = [.. Enumerable.Range(0, Jobs).Select(fold => new WindowBatch(locator, data.Cover(fold)))];
        linearError = (float)Math.Max(1e-6, RidgeStart.Fit(locator, data, folds, workers));
        double work = BatchRows * (Parameters.Sum(parameter => parameter.Count) + Jobs * RowOverhead);
        double wanted = Math.Max(FewestIterations, (double)Epochs * data.Rows / BatchRows);
        Iterations = (int)Math.Ceiling(effort * Math.Min(wanted, MostWork / work));
    }

    public Team Team { get; }

    public int Jobs => locator.Members.Length;

    public int Iterations { get; }

    public Parameter[] Parameters => [.. locator.Members.SelectMany(network => network.Parameters)];

    public double Run(int iteration, int job, Tape tape)
    {
        // Simulations teach what the data lacks, and then give way to it, since the model is never quite right.
        double simulatedShare = data.Shortfall * (1 - (double)iteration / Iterations);
        RandomSource random = tape.Random;
        LocatorData Source() => random.NextUniform() < simulatedShare ? simulated ?? data : data;
        int length = Math.Min(Locator.WarmUp, data.LongestRun);
        var batch = new WindowBatch(
            locator, [.. Enumerable.Range(0, BatchRows / length).Select(_ => Source().Draw(job, length, random))]);
        batch.DrawOutages(OutageShare, random);

        LocatorNetwork network = locator.Members[job];
        Tensor loss = MeanSquare(batch, network, row => row.Fold != job) / linearError;
        foreach (Parameter weights in network.Parameters.Where(parameter => parameter is { IsWeight: true, Columns: > 1 }))
            loss += weights.Tensor.Square().Sum() * (WeightDecay / (float)data.WeightedCount);
        tape.Backward(loss /= Jobs);
        return loss[0, 0];
    }

    /// <summary>The networks' mean square error on the folds that they were kept from.</summary>
    public double Validate(Workers workers)
    {
        double[] errors = new double[Jobs];
        workers.Run(Jobs, recording: false, (fold, _) =>
            errors[fold] = Team.Owns(fold) ? MeanSquare(folds[fold], locator.Members[fold], row => row.Fold == fold)[0, 0] : 0);
        Team.Sum(errors);
        return errors.Average();
    }

    private static Tensor MeanSquare(WindowBatch batch, LocatorNetwork network, Func<LocatorRow, bool> counts)
    {
        (Tensor sum, Tensor total) = (0f, 1e-6f);
        foreach ((int step, _, Tensor outputs) in batch.Run(network))
        {
            (Tensor targets, Tensor known) = batch.Targets(step, counts);
            Tensor weights = known * Math.Min(1, (step + 1) / ColdRows);
            (sum, total) = (sum + (outputs - targets).Square() * weights, total + weights);
        }

        return sum.Sum() / total.Sum();
    }
}
