using System.Numerics.Tensors;

namespace Spindrift;

/// <summary>
/// Finds the few products of some features that explain a column, in the manner of Friedman's MARS (1991). A term is added if it
/// helps on stretches that its coefficient has not seen, and dropped again once others have made it needless.
/// </summary>
internal sealed class SparseRegression
{
    private const int MostRows = 6000, MostTerms = 18, MostFailures = 8, MostHinges = 2;

    /// <summary>The share of the held-out squared error that each factor of a term must remove.</summary>
    private const double Price = 0.003;

    private readonly int[] rows;
    private readonly double[] roots, target;
    private readonly Feature[] factors;
    private readonly double[][] columns;
    private readonly TermChoice choice;
    private readonly List<Feature> terms = [];

    // The chosen terms' weighted columns, an orthonormal basis of them, and what that leaves of the target.
    private readonly List<double[]> chosen = [], basis = [];
    private readonly List<Parent> parents = [];
    private readonly double[] residual;

    private SparseRegression(double[] values, double[] weights, TermChoice choice)
    {
        Feature[] features = [.. choice.Features, .. choice.Start];
        int[] usable = [.. Enumerable.Range(0, values.Length).Where(row =>
            double.IsFinite(values[row] + weights[row])
                && Array.TrueForAll(features, each => double.IsFinite(each.Values[row])))];
        rows = [.. usable.Where((_, place) => (long)place * MostRows % usable.Length < MostRows)];
        roots = Array.ConvertAll(rows, row => Math.Sqrt(weights[row]));
        (target, residual) = (Weighted(values), Weighted(values));
        (factors, this.choice) = (choice.Features, choice);
        columns = Array.ConvertAll(factors, feature => Array.ConvertAll(rows, row => feature.Values[row]));
    }

    /// <summary>The terms, a constant among them if it helps, and what they leave of each value.</summary>
    /// <param name="values">The column.</param>
    /// <param name="weights">How much each row counts.</param>
    /// <param name="choice">The terms that it may have.</param>
    public static ((Feature Term, double Coefficient)[] Terms, double[] Errors) Fit(
        double[] values, double[] weights, TermChoice choice)
    {
        // Outliers show only against a fit, so each round is weighted by the one before. Simple terms get the first chance.
        (Feature Term, double)[] found = [];
        double[] errors = Centred(values);
        TermChoice simple = choice with { Features = [.. choice.Features.Where(feature => feature.Hinges == 0)], MostDegree = 1 };
        foreach (TermChoice round in (TermChoice[])[simple, choice, choice with { Features = [] }])
        {
            Feature[] start = ReferenceEquals(round, simple) ? choice.Start : [.. found.Select(each => each.Term)];
            found = new SparseRegression(values, Discounted(weights, errors), round with { Start = start }).Select(values.Length);
            errors = Errors(values, found);
        }

        return (found, errors);
    }

    private static double[] Centred(double[] values) =>
        Series.Quantile(Series.Sorted(values), 0.5) is var median ? Array.ConvertAll(values, value => value - median) : [];

    private static double[] Discounted(double[] weights, double[] errors) => Series.OutlierSize(errors) is var size
        ? Series.Zip(weights, errors, (weight, error) => weight * Math.Min(1, size * size / (error * error)))
        : [];

    private static double[] Errors(double[] values, (Feature Term, double Coefficient)[] terms)
    {
        double[] errors = [.. values];
        foreach ((Feature term, double coefficient) in terms)
            TensorPrimitives.MultiplyAdd(term.Values, -coefficient, errors, errors);
        return errors;
    }

    private (Feature, double)[] Select(int tableRows)
    {
        if (rows.Length == 0)
            return [];
        Feature one = Feature.One(tableRows);
        parents.AddRange(factors.Where(factor => factor.Hinges == 0 && choice.MostDegree > 1).Select(ParentOf));
        foreach (Feature term in choice.Start.Where(term => term.Degree > 0).Prepend(one))
            Add(term, Weighted(term.Values));
        double[] losses = BlockedLeastSquares.HeldOutErrors(chosen, target);
        int most = MostTerms + choice.Start.Length;
        for (int failures = 0; failures < MostFailures && terms.Count < most && Likeliest() is { } term;)
        {
            double[] column = Weighted(term.Values), next = BlockedLeastSquares.HeldOutErrors([.. chosen, column], target);
            if (!(Gain(losses, next) > PriceOf(term.Degree, term.Wanders)))
            {
                failures++;
                continue;
            }

            (losses, failures) = (next, 0);
            Add(term, column);
        }

        Prune(losses);
        Exchange();
        return Solve([.. terms]);
    }

    /// <summary>
    /// The share of the error that the blocks lose, less its standard error, so that one block alone cannot decide.
    /// </summary>
    private static double Gain(double[] before, double[] after)
    {
        double[] gains = Series.Zip(before, after, (from, to) => from - to);
        return (gains.Average() - Series.Deviation(gains) / Math.Sqrt(gains.Length)) / before.Average();
    }

    /// <summary>On few rows, the best of many terms wins something by chance alone.</summary>
    private double PriceOf(int degree, bool wanders) =>
        degree * Price + Math.Max(1, degree) * 3.0 / rows.Length + (wanders ? choice.WanderingPrice : 0);

    /// <summary>Drops the term that earns its price least, until all do and there are not too many.</summary>
    private void Prune(double[] losses)
    {
        while (terms.Count > 0)
        {
            (int index, double[] without) = terms
                .Select((_, index) =>
                    (index, BlockedLeastSquares.HeldOutErrors([.. chosen.Where((_, other) => other != index)], target)))
                .MinBy(each => Surplus(each.index, each.Item2));
            if (Surplus(index, without) > 0 && terms.Count <= MostTerms)
                return;
            losses = without;
            terms.RemoveAt(index);
            chosen.RemoveAt(index);
        }

        double Surplus(int index, double[] without) =>
            1 - losses.Sum() / without.Sum() - PriceOf(terms[index].Degree, terms[index].Wanders);
    }

    /// <summary>
    /// A term can stand in for its product with a factor that seldom changes, such as a speed, and keep that out.
    /// </summary>
    private void Exchange()
    {
        Feature[] plain = Array.FindAll(factors, factor => factor is { Hinges: 0, Wanders: false });
        for (int index = 0; index < terms.Count; index++)
        {
            double[] losses = BlockedLeastSquares.HeldOutErrors(chosen, target);
            Feature term = terms[index];
            foreach (Feature factor in term.Degree < choice.MostDegree ? plain : [])
            {
                (Feature product, double[] column) = (term.Times(factor), chosen[index]);
                chosen[index] = Weighted(product.Values);
                double[] next = BlockedLeastSquares.HeldOutErrors(chosen, target);
                if (Gain(losses, next) > 0)
                    (terms[index], losses) = (product, next);
                else
                    chosen[index] = column;
            }
        }
    }

    private (Feature, double)[] Solve(Feature[] given) =>
        [.. given.Zip(BlockedLeastSquares.Coefficients([.. given.Select(term => Weighted(term.Values))], target))];

    /// <summary>The product that would remove most of the residual, for its price. It is not offered again.</summary>
    private Feature? Likeliest()
    {
        (Parent? best, int bestFactor, double most) = (null, 0, double.NegativeInfinity);
        double total = TensorPrimitives.SumOfSquares<double>(residual);
        foreach (Parent parent in parents)
        {
            for (int factor = 0; factor < factors.Length; factor++)
            {
                if (!(parent.Left[factor] > 1e-9 * parent.Squares[factor]))
                    continue;
                double price = PriceOf(parent.Feature.Degree + 1, parent.Feature.Wanders || factors[factor].Wanders);
                double gain = Math.Pow(parent.Products[factor], 2) / parent.Left[factor] / total - price;
                if (gain > most)
                    (best, bestFactor, most) = (parent, factor, gain);
            }
        }

        if (best is null || most < 0)
            return null;
        best.Left[bestFactor] = 0;
        return best.Feature.Times(factors[bestFactor]);
    }

    private void Add(Feature term, double[] column)
    {
        double[] unit = [.. column];
        foreach (double[] earlier in basis)
            TensorPrimitives.MultiplyAdd(earlier, -TensorPrimitives.Dot<double>(earlier, unit), unit, unit);
        if (!(TensorPrimitives.Norm<double>(unit) > 1e-7 * TensorPrimitives.Norm<double>(column)))
            return;
        TensorPrimitives.Divide(unit, TensorPrimitives.Norm<double>(unit), unit);
        double share = TensorPrimitives.Dot<double>(unit, residual);
        TensorPrimitives.MultiplyAdd(unit, -share, residual, residual);
        foreach (Parent parent in parents)
            Remove(parent, unit, share);
        basis.Add(unit);
        chosen.Add(column);
        terms.Add(term);
        if (term.Degree < choice.MostDegree && parents.TrueForAll(parent => parent.Feature.Text != term.Text))
            parents.Add(ParentOf(term));
    }

    private Parent ParentOf(Feature feature)
    {
        double[] column = Weighted(feature.Values), product = new double[rows.Length];
        var parent =
            new Parent(feature, column, new double[factors.Length], new double[factors.Length], new double[factors.Length]);
        foreach ((int factor, double[] values) in columns.Index())
        {
            TensorPrimitives.Multiply(column, values, product);
            parent.Squares[factor] = TensorPrimitives.SumOfSquares<double>(product);
            parent.Products[factor] = TensorPrimitives.Dot<double>(product, residual);
            parent.Left[factor] = feature.Hinges + factors[factor].Hinges > MostHinges ? 0 : parent.Squares[factor];
        }

        basis.ForEach(unit => Remove(parent, unit, share: 0));
        return parent;
    }

    /// <summary>Takes a new direction of the basis, and the residual's share along it, out of a parent's products.</summary>
    private void Remove(Parent parent, double[] unit, double share)
    {
        double[] product = new double[rows.Length];
        TensorPrimitives.Multiply(parent.Column, unit, product);
        for (int factor = 0; factor < factors.Length; factor++)
        {
            double along = TensorPrimitives.Dot<double>(product, columns[factor]);
            parent.Left[factor] -= along * along;
            parent.Products[factor] -= along * share;
        }
    }

    private double[] Weighted(double[] values) => [.. rows.Select((row, place) => values[row] * roots[place])];

    /// <summary>
    /// A feature that others may multiply. For its product with each factor: the squared length, what the basis leaves of
    /// that, and the inner product with the residual.
    /// </summary>
    private sealed record Parent(Feature Feature, double[] Column, double[] Squares, double[] Left, double[] Products);
}
