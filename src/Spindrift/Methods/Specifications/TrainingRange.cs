using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>What the training data covered, in the user's units. Learned terms are trusted only there.</summary>
/// <param name="Low">The least value of each state, and then of each action.</param>
/// <param name="High">The greatest.</param>
internal sealed record TrainingRange(Vector<double> Low, Vector<double> High)
{
    /// <summary>For each observation, the most readings in a row that were the same.</summary>
    public Vector<double>? Repeats { get; init; }

    /// <summary>Whether it stands in for a range that the model's file does not have.</summary>
    public bool IsImplied { get; init; }

    /// <summary>For a model that the learner made before it noted ranges: its units are the data's centre and spread.</summary>
    public static TrainingRange? ImpliedBy(ModelSpecification model, Units units)
    {
        const double Reach = 6;
        if (model is not { Method: not null, Images: null, Dynamics.Learn: ["matrix", "action_matrix", "offset", "covariance"] })
            return null;
        Vector<double> centre = CreateVector.Dense<double>([.. units.States.Offsets, .. units.Actions.Offsets]);
        Vector<double> reach = CreateVector.Dense<double>([.. units.States.Scales, .. units.Actions.Scales]) * Reach;
        return new(centre - reach, centre + reach) { IsImplied = true };
    }
}
