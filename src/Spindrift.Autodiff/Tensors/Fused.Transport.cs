using Spindrift.Autodiff.Kernels;

namespace Spindrift.Autodiff;

internal static partial class Fused
{
    /// <summary>
    /// Moves each particle to its barycentre of the values under the entropy-regularised plan from equal weights to the
    /// given, normalised ones. The cost is half the squared distance between points, so they carry 1 / sqrt(epsilon).
    /// </summary>
    public static Tensor Transport(Tensor points, Tensor values, Tensor logWeights, SinkhornLimits limits, out float error)
    {
        // A lone particle stays where it is, and its column has no room for the kernels' vectors.
        error = 0;
        if (points.Columns == 1)
            return values;
        Tensor result = points.Tape.New(values.Rows, values.Columns);
        bool forGradient = points.NeedsGradient || values.NeedsGradient || logWeights.NeedsGradient;
        result.Saved = points.Tape.Allocate(TransportPlan.SolutionRows(points.Columns, forGradient), points.Columns);
        (result.Amount, result.Setting) = limits;
        var plan = new TransportPlan(points.Tape.Pool, points.Value, result.Saved);
        error = plan.Solve(logWeights.Value, limits, values.Value, result.Value, ref points.Tape.Writing);
        return result.Record(static y =>
        {
            Block ofPoints = y.First.RentLike(), ofValues = y.Second.RentLike(), ofLogWeights = y.Third!.RentLike();
            using (var gradient = new TransportGradient(y.Tape.Pool, y.First.Value, y.Saved, new(y.Amount, y.Setting)))
                gradient.Write(y.Second.Value, y.Value, y.Gradient, ofPoints, ofValues, ofLogWeights, ref y.Tape.Reading);
            y.First.TakeGradient(ofPoints);
            y.Second.TakeGradient(ofValues);
            y.Third.TakeGradient(ofLogWeights);
        }, points, values, logWeights);
    }
}
