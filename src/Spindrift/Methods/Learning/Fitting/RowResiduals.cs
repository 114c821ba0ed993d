using Spindrift.Equations;

namespace Spindrift;

/// <summary>
/// The equations' errors on rows whose states are known, with no filter: a row is a lane. States that are never known are
/// held where they start, which is rough, but a good beginning for the filter.
/// </summary>
internal sealed class RowResiduals : IResiduals
{
    private const int BlockRows = 1024;

    /// <summary>What a row costs that cannot happen under the equations.</summary>
    private const double Impossible = -1000;

    private readonly bool[] isKnown;
    private readonly bool isExact;
    private readonly (Role Role, KnownRow[] Rows)[] blocks;

    /// <param name="model">The model.</param>
    /// <param name="corpus">The data.</param>
    /// <param name="isKnown">For each state, whether the data has it.</param>
    /// <param name="isExact">Whether to use the draws' own densities where they have any, and not just their moments.</param>
    public RowResiduals(SpecifiedModel model, Corpus corpus, bool[] isKnown, bool isExact)
    {
        (this.isKnown, this.isExact) = (isKnown, isExact);
        double[] Filled(double[] state) =>
            [.. state.Select((value, row) => isKnown[row] ? value : model.Units.States.Offsets[row])];
        Corpus filled = corpus.Map(run => run with { States = run.States?.Select(Filled).ToArray() });
        IReadOnlyList<KnownRow> rows = KnownRows.States(filled).Local;
        IEnumerable<(Role, KnownRow[])> Blocks(Part part, Role role, Func<KnownRow, bool> isUsable) =>
            part.Equations is { Equations: var equations } && (equations.HasMoments || (isExact && equations.HasDensity))
                ? rows.Where(isUsable).Chunk(BlockRows).Select(block => (role, block))
                : [];
        blocks =
        [
            .. Blocks(model.DynamicsPart, Role.Dynamics, row => row.Interval > 0 && row.Previous?.Any(double.IsNaN) == false),
            .. Blocks(model.MeasurementPart, Role.Measurement, row => !row.Observation.All(double.IsNaN)),
        ];
    }

    public int Blocks => blocks.Length;

    public void Evaluate(SpecifiedModel model, int block, Tape tape, Residuals into)
    {
        (Role role, KnownRow[] rows) = blocks[block];
        bool isDynamics = role == Role.Dynamics;
        Part part = isDynamics ? model.DynamicsPart : model.MeasurementPart;
        PartEquations equations = part.Equations!.Equations;
        double[] Outputs(KnownRow row) => isDynamics ? row.State : row.Observation;
        Lanes inputs = Lay(rows, equations, model.TimeStep), values = new();
        double[] parameters = model.Values!.Current;
        bool usesDensity = isExact && equations.HasDensity && !equations.IsGaussian;
        for (int output = 0; usesDensity && output < equations.Names.Outputs.Count; output++)
            Fill(inputs, equations.Names.Layout.FirstDraw + output, rows, row => Outputs(row)[output]);
        (usesDensity ? equations.LogDensity : equations.Moments).Evaluate(inputs, parameters, values);
        Lanes? deviations = usesDensity ? null : Deviations(part, inputs, values, parameters);

        AngleRows angles = isDynamics ? model.Angles : model.ObservedAngles;
        double[] mean = new double[values.Rows], nearest = new double[values.Rows];
        for (int lane = 0; lane < rows.Length; lane++)
        {
            for (int output = 0; output < mean.Length; output++)
                mean[output] = values[output, lane];
            Outputs(rows[lane]).CopyTo(nearest, 0);
            if (angles.Any && !usesDensity)
            {
                angles.Quaternion?.Normalise(mean);
                angles.Unroll(nearest, mean);
            }

            double widening = isDynamics && part.Covariance is not null ? Math.Sqrt(rows[lane].Interval) : 1;
            for (int output = 0; output < mean.Length; output++)
            {
                if (double.IsNaN(nearest[output]) || (isDynamics && !isKnown[output]))
                    continue;
                if (deviations is null)
                    into.AddLogDensity(Math.Max(mean[output], Impossible));
                else
                    into.Add(nearest[output] - mean[output], deviations[output, lane] * widening);
            }
        }
    }

    private static void Fill(Lanes lanes, int row, KnownRow[] rows, Func<KnownRow, double> value)
    {
        Span<double> values = lanes.Row(row);
        for (int lane = 0; lane < rows.Length; lane++)
            values[lane] = value(rows[lane]);
    }

    private static Lanes Lay(KnownRow[] rows, PartEquations equations, double timeStep)
    {
        InputLayout layout = equations.Names.Layout;
        int extras = Math.Max(equations.Draws.Count, equations.Names.Outputs.Count);
        Lanes inputs = new Lanes().Resize(layout.FirstDraw + extras, rows.Length);
        for (int state = 0; state < layout.States; state++)
            Fill(inputs, state, rows, row => (equations.Names.Role == Role.Dynamics ? row.Previous! : row.State)[state]);
        for (int action = 0; action < layout.Actions; action++)
        {
            Fill(inputs, layout.States + action, rows, row =>
                row.Action.ElementAtOrDefault(action) is var value && double.IsFinite(value) ? value : 0);
        }

        Fill(inputs, layout.Length, rows, row => row.Interval * timeStep);
        Fill(inputs, layout.Time, rows, row => row.Time);
        inputs.Share(layout.TimeStep, timeStep);
        return inputs;
    }

    /// <summary>Each output's deviation in the user's units: from the covariance, or from moving each draw by its own.</summary>
    private static Lanes Deviations(Part part, Lanes inputs, Lanes means, double[] parameters)
    {
        (PartEquations equations, double[] scales) = (part.Equations!.Equations, part.Equations.Output.Scales);
        Lanes result = new Lanes().Resize(means.Rows, means.Count), moved = new();
        Tensor? variances = part.Covariance?.Factor.Covariance.Diagonal();
        for (int output = 0; output < means.Rows; output++)
        {
            double deviation = variances is null ? NoiseFloors.OfEquations : Math.Sqrt(variances[output, 0]);
            result.Share(output, scales[output] * deviation);
        }

        // Observations have a draw each, so those can all be moved at once.
        int first = equations.Names.Layout.FirstDraw, draws = equations.Draws.Count;
        foreach (int[] group in Enumerable.Range(first, draws).Chunk(equations.Names.Role == Role.Measurement ? draws + 1 : 1))
        {
            Array.ForEach(group, draw => inputs.Share(draw, 1));
            equations.Moments.Evaluate(inputs, parameters, moved);
            Array.ForEach(group, draw => inputs.Share(draw, 0));
            for (int output = 0; output < means.Rows; output++)
            {
                Span<double> sum = result.Row(output), from = means.Row(output), to = moved.Row(output);
                for (int lane = 0; lane < sum.Length; lane++)
                    sum[lane] = Math.Sqrt(sum[lane] * sum[lane] + (to[lane] - from[lane]) * (to[lane] - from[lane]));
            }
        }

        return result;
    }
}
