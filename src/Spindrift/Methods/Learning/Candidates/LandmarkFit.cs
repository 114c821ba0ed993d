using Spindrift.Equations;

namespace Spindrift;

/// <summary>Finds the point that one reading measures from a position: on a grid first, and then by least squares.</summary>
internal sealed class LandmarkFit
{
    private const int FewestRows = 30, GridRows = 200, MostRows = 1200, RowsOfAll = 12_000;

    /// <summary>The share of the noise that each further parameter must explain.</summary>
    private const double WorthAdding = 0.02;

    private readonly Draft draft;
    private readonly string reading;
    private readonly string[] place;
    private readonly string? heading;
    private readonly RowTable rows, few;
    private readonly double period, size;

    public LandmarkFit(Draft draft, string reading, string[] place)
    {
        (this.draft, this.reading, this.place, period) = (draft, reading, place, draft.PeriodOf(reading));
        string? angle = draft.Columns.States.FirstOrDefault(name => draft.PeriodOf(name) > 0);
        heading = angle is null || place.Length > 2 ? null : draft.Radians(angle);
        double[][] needed = [.. place.Append(reading).Append(angle ?? reading).Select(name => draft.Table[name])];
        int[] usable =
            [.. Enumerable.Range(0, draft.Table.Count).Where(row => needed.All(column => double.IsFinite(column[row])))];
        int affordable = Math.Clamp(RowsOfAll / draft.Columns.Observations.Count, 2 * GridRows, MostRows);
        RowTable Thinned(int most) => draft.Table.Pick([.. usable.Where((_, at) => (long)at * most % usable.Length < most)]);
        (rows, few, size) = (Thinned(affordable), Thinned(GridRows), place.Max(draft.ScaleOf));
    }

    private enum Kind
    {
        Distance,
        LogDistance,
        Bearing,
    }

    /// <summary>The reading's equation in each form that it could have.</summary>
    public IEnumerable<Equation> Equations()
    {
        if (rows.Count < FewestRows)
            return [];
        // An angle that never wraps need not have been declared.
        bool mayBeAngle = place.Length == 2 && (period > 0 || rows[reading].All(value => Math.Abs(value) <= Math.Tau));
        Form[] forms =
        [
            .. period > 0 ? [] : (Form[])[new(Kind.Distance), new(Kind.LogDistance)],
            .. from sign in mayBeAngle ? [1, -1] : (int[])[]
               from turns in heading is null ? [false] : (bool[])[true, false]
               select new Form(Kind.Bearing) { Sign = sign, Turns = turns },
        ];
        return forms.Select(OnGrid).OrderBy(start => start.Equation.Variance).Take(2).Select(Refined)
            .OrderBy(equation => equation.Variance * (1 + WorthAdding * equation.Parameters.Count)).Take(1);
    }

    /// <summary>The best point of a grid that reaches well beyond the data, with the gain and offset that suit it.</summary>
    private (Form Form, Equation Equation) OnGrid(Form form)
    {
        double[] reaches = place.Length == 2 ? [0, 0.4, 0.8, 1.2, 1.7, 2.5, 4, 8] : [0, 0.8, 1.7, 4];
        IEnumerable<double[]> points = [[]];
        foreach (string state in place)
        {
            double centre = Series.Mean(few[state]);
            double[] line = [.. reaches.Skip(1).Select(reach => -reach).Concat(reaches).Select(reach => centre + reach * size)];
            points = [.. from point in points from value in line select (double[])[.. point, value]];
        }

        Equation shape = Written(form, [.. place.Select(_ => 0.0)], gain: 1, offset: 0);
        Func<double[], double[]> mean = few.Compile(shape.Form, shape.Parameters);
        double[] rest = [.. shape.Parameters.Skip(place.Length).Select(parameter => parameter.Values[0])];
        (double[] best, (double gain, double offset, double variance)) =
            points.Select(point => (point, Line(form, mean([.. point, .. rest])))).MinBy(each => each.Item2.Variance);
        return (form, Written(form, best, gain, offset) with { Variance = variance });
    }

    /// <summary>The straight line from some means to the readings, and the variance about it. A bearing has no gain.</summary>
    private (double Gain, double Offset, double Variance) Line(Form form, double[] means)
    {
        double[] values = few[reading];
        double gain = 1;
        if (form.Kind != Kind.Bearing)
        {
            (double from, double to) = (means.Average(), values.Average());
            gain = means.Zip(values, (a, b) => (a - from) * (b - to)).Sum() / means.Sum(a => (a - from) * (a - from));
        }

        double turn = form.Kind == Kind.Bearing && period == 0 ? Math.Tau : period;
        double[] left = Series.Unrolled(Series.Zip(values, means, (value, mean) => value - gain * mean), turn);
        double offset = left.Average(), variance = left.Sum(value => (value - offset) * (value - offset)) / left.Length;
        return (gain, offset, double.IsFinite(variance) ? variance : double.PositiveInfinity);
    }

    private Equation Refined((Form Form, Equation Equation) start)
    {
        var curve = new CurveFit(rows, reading, period);
        double spread = Series.Deviation(rows[reading]);
        Equation Fitted(Equation equation)
        {
            double Scale(ParameterSpecification parameter) => parameter.Name == Name("offset") ? spread
                : parameter.Name == Name("gain") ? Math.Abs(parameter.Values[0]) : size;
            Equation found = curve.Refined(equation, [.. equation.Parameters.Select(Scale)]);
            return found.WithErrors(curve.Errors(found));
        }

        Equation best = Fitted(start.Equation);
        if (heading is not null && best.Variance < draft.Measurement[reading].Variance)
        {
            Equation mounted = Written(start.Form with { IsMounted = true }, [.. place.Select(_ => 0.0)], 1, 0);
            ParameterSpecification Known(ParameterSpecification own) =>
                best.Parameters.FirstOrDefault(known => known.Name == own.Name) ?? own;
            mounted = Fitted(mounted with { Parameters = [.. mounted.Parameters.Select(Known)] });
            best = mounted.Variance < (1 - WorthAdding) * best.Variance ? mounted : best;
        }

        return best.WithErrors(new CurveFit(draft.Table, reading, period).Errors(best));
    }

    /// <summary>The point's coordinates are its first parameters.</summary>
    private Equation Written(Form form, double[] point, double gain, double offset)
    {
        List<ParameterSpecification> parameters = [];
        string Parameter(string suffix, double value)
        {
            parameters.Add(new(Name(suffix), [value]));
            return Name(suffix);
        }

        string[] legs = [.. place.Select((state, axis) =>
            $"{Parameter("xyz"[axis].ToString(), point[axis])} - {EquationTokens.Quoted(state)}")];
        if (form.IsMounted)
        {
            (string ahead, string aside) = (Parameter("ahead", 0), Parameter("aside", 0));
            legs[0] += $" - {ahead} * cos({heading}) + {aside} * sin({heading})";
            legs[1] += $" - {ahead} * sin({heading}) - {aside} * cos({heading})";
        }

        string bearing = $"atan2({legs[1]}, {legs[0]})" + (form.Turns ? $" - {heading}" : "");
        string mean = form.Kind switch
        {
            Kind.Distance => $"+ {Parameter("gain", gain)} * hypot({string.Join(", ", legs)})",
            // The height keeps the logarithm finite at the point itself.
            Kind.LogDistance =>
                $"+ {Parameter("gain", gain)} * log(hypot({string.Join(", ", legs)}, {Parameter("height", size / 4)}))",
            _ => (form.Sign > 0 ? "+ " : "- ") + (period == 360 ? $"degrees({bearing})" : bearing),
        };
        mean = $"{Parameter("offset", offset)} {mean}";
        // Only a declared angle wraps by itself.
        if (form.Kind == Kind.Bearing && period == 0)
            mean = rows[reading].Max() > Math.PI ? $"pi + wrap({mean} - pi)" : $"wrap({mean})";
        return new(mean) { Parameters = parameters };
    }

    private string Name(string suffix) => draft.NameFor(reading, suffix);

    private sealed record Form(Kind Kind)
    {
        /// <summary>For a bearing: 1 if it counts the way that the axes turn, or -1.</summary>
        public int Sign { get; init; }

        /// <summary>For a bearing: whether it is measured from the heading.</summary>
        public bool Turns { get; init; }

        /// <summary>Whether the sensor sits away from the position, and swings round with the heading.</summary>
        public bool IsMounted { get; init; }
    }
}
