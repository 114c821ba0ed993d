using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>What a fit found out about how well the data determines its values.</summary>
internal sealed class FittedCurvature
{
    /// <summary>Chance alone hardly ever makes the scatter of a true model's stretches this many times its information.</summary>
    private const double BeyondChance = 3;

    private readonly FreeValue[] free;
    private readonly Matrix<double> information;

    public FittedCurvature(FreeValue[] free, LocalLoss loss)
    {
        // The sandwich of White (1982), beside the plain variance. It is taken in units that give each value information 1.
        Vector<double> units = loss.Information.Diagonal().Map(own => own > 0 ? 1 / Math.Sqrt(own) : 0);
        Matrix<double> Scaled(Matrix<double> matrix) => matrix.PointwiseMultiply(units.OuterProduct(units));
        Matrix<double> plain = (Scaled(loss.Information) + 1e-9 * CreateMatrix.DenseIdentity<double>(free.Length)).Inverse();
        Vector<double> ratios = (plain * Scaled(loss.Scatter) * plain).Diagonal().PointwiseDivide(plain.Diagonal());
        // A few rows can hold all that is known of a noise, and scatter widely by chance.
        ErrorsLast = ratios.Where((ratio, i) => ratio > BeyondChance * (free[i].NoiseOf is null ? 1 : 2)).Any();
        int[] constants = [.. Enumerable.Range(0, free.Length).Where(i => free[i].NoiseOf is null)];
        IsVague = 2 * constants.Count(i => loss.Information[i, i] < 1) > constants.Length;
        Vector<double> shrink = ratios.Map(ratio => ErrorsLast && ratio > 1 ? 1 / Math.Sqrt(ratio) : 1, Zeros.Include);
        (this.free, information) = (free, loss.Information.PointwiseMultiply(shrink.OuterProduct(shrink)));
    }

    /// <summary>Whether stretches of the data disagree by more than the model allows, and so hold less than it says.</summary>
    public bool ErrorsLast { get; }

    /// <summary>Whether most constants could double unnoticed, as when the fit has put everything down to noise.</summary>
    public bool IsVague { get; }

    /// <summary>Each value with its standard error, were the others known.</summary>
    public IEnumerable<(FreeValue Value, double Error)> Errors =>
        free.Select((value, i) => (value, 1 / Math.Sqrt(information[i, i])));

    /// <summary>The information over all entries of a model's learned parameters. Those that were not fitted have none.</summary>
    public Matrix<double> Over(SpecifiedModel model)
    {
        Parameter[] learned = [.. model.Parameters.Where(parameter => parameter.IsLearned)];
        int count = learned.Sum(parameter => parameter.Count);
        int[] firsts = [.. free.Select(value => learned.TakeWhile(each => each.Name != value.Parameter).Sum(each => each.Count))];
        Matrix<double> all = CreateMatrix.Sparse<double>(count, count);
        foreach ((int i, int j, double value) in information.EnumerateIndexed())
            all[firsts[i] + free[i].Entry, firsts[j] + free[j].Entry] = value;
        for (int i = 0; i < free.Length; i++)
        {
            foreach (int entry in free[i].Tied)
                all[firsts[i] + entry, firsts[i] + entry] = information[i, i];
        }

        return all;
    }
}
