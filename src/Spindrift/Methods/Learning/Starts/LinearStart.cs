using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>Fits the linear-Gaussian model that all else starts from, by least squares on known or imputed states.</summary>
internal sealed class LinearStart(Corpus training, Corpus heldOut, ModelSpecification names, Units units)
{
    /// <summary>The held-out log-density a row that a simpler matrix may cost.</summary>
    private const double Tolerance = 0.004;

    /// <summary>
    /// The same for a plain reading. Errors that last pass for a slope of nearly 1, which fails far from the data.
    /// </summary>
    private const double PlainTolerance = 0.25;

    private const int UnevenRounds = 10;

    private readonly bool[] wandering = Survey.Wandering(training, names);
    private readonly AngleRows angles = names.StateAngles, observedAngles = names.ObservedAngles;
    private readonly int size = names.States.Count;

    /// <summary>Whether the held-out rows are fitted too, after they have chosen which coefficients to round.</summary>
    public bool FitsAll { get; init; }

    public ModelSpecification Fit()
    {
        string[]? steady = wandering.Contains(true) ? [.. names.States.Where((_, row) => !wandering[row])] : null;
        // A state's last change is not known before the second row.
        int first = names.HiddenStates.Count > 0 ? 1 : 0;
        KnownRows firsts = KnownRows.States(
            training.Cut(training.Lengths.Select((length, index) => new Piece(index, Math.Min(first, length - 1), 1))));
        bool areEnough = firsts.Count >= 20 + 4 * size;
        return names with
        {
            Initial = areEnough ? Initial(firsts, room: 1) : Initial(KnownRows.States(training), room: 3),
            WaitsForObservation = !areEnough,
            Dynamics = Dynamics() with { Inputs = steady },
            Measurement = Measurement() with { Inputs = steady },
        };
    }

    private static double[] Scaled(double[] values, Scaling scaling) =>
        [.. values.Select((value, row) => scaling.Scaled(row, value))];

    private static Matrix<double> ToUser(
        Matrix<double> scaled, IEnumerable<double> rowScales, IEnumerable<double> columnScales) =>
        CreateMatrix.DenseOfDiagonalArray([.. rowScales]) * scaled * CreateMatrix.DenseOfDiagonalArray([.. columnScales]);

    private static IEnumerable<double> Reciprocals(Scaling scaling) => scaling.Scales.Select(scale => 1 / scale);

    /// <summary>Makes a row of a fit a constant with noise of its own.</summary>
    private static void Isolate(LinearFit fit, int row, double mean, double variance)
    {
        fit.Coefficients.ClearRow(row);
        fit.Coefficients[row, fit.Coefficients.ColumnCount - 1] = mean;
        fit.Covariance.ClearRow(row);
        fit.Covariance.ClearColumn(row);
        fit.Covariance[row, row] = variance;
    }

    /// <summary>No linear term is the same for q and -q, so all of a quaternion's change is noise, alike in each part.</summary>
    private static void IsolateQuaternion(LinearFit fit, int[] rows, Regression regression)
    {
        foreach (int row in rows)
            Isolate(fit, row, mean: 0, variance: rows.Average(regression.MeanSquare) + 1e-10);
    }

    private bool IsQuaternion(int column) => observedAngles.Quaternion?.Contains(column) == true;

    /// <summary>How the given rows are spread, with some times more room for the states that wander.</summary>
    private PartSpecification Initial(KnownRows rows, double room)
    {
        LinearFit fit = new Regression(rows, rows, 0, size, row => [1, .. Scaled(row.State, units.States)]).Fit();
        double[] scales = [.. units.States.Scales.Select((scale, row) => scale * (wandering[row] ? room : 1))];
        // With q and -q alike, an orientation that could be anything is a ball about zero, made unit.
        foreach ((int part, int row) in (angles.Quaternion?.Rows ?? []).Index())
            Isolate(fit, row, mean: part == 0 ? 0.01 : 0, variance: 0.25);
        return new("gaussian")
        {
            Offset = fit.Coefficients.Column(0).MapIndexed(units.States.ToUser, Zeros.Include),
            Covariance = ToUser(fit.Covariance, scales, scales),
        };
    }

    private PartSpecification Dynamics()
    {
        int actions = units.Actions.Count;
        double[] scales = units.States.Scales;
        LinearFit fit = FitChanges(null);
        // Intervals are made unit steps by the process that is being fitted, so the two take turns until they agree.
        for (int round = 0; round < UnevenRounds && training.HasUnevenSteps(); round++)
        {
            LinearFit next = FitChanges(fit);
            fit = next with { Covariance = round < 2 ? next.Covariance : (next.Covariance + fit.Covariance) / 2 };
        }

        Matrix<double> change = ToUser(fit.Coefficients.SubMatrix(0, size, 0, size), scales, Reciprocals(units.States));
        Matrix<double>? push = actions == 0 ? null
            : ToUser(fit.Coefficients.SubMatrix(0, size, size, actions), scales, Reciprocals(units.Actions));
        Vector<double> offset = fit.Coefficients.Column(size + actions).PointwiseMultiply(CreateVector.Dense(scales))
            - change * CreateVector.Dense(units.States.Offsets);
        return new("linear")
        {
            Matrix = change + CreateMatrix.DenseIdentity<double>(size),
            ActionMatrix = push,
            Offset = push is null ? offset : offset - push * CreateVector.Dense(units.Actions.Offsets),
            Covariance = ToUser(fit.Covariance, scales, scales),
            Learn = ["matrix", "action_matrix", "offset", "covariance"],
        };
    }

    /// <summary>Regresses each state's change over a unit step on the state and the action.</summary>
    /// <param name="earlier">The fit that converts other intervals. Without one, changes are taken to be in proportion.</param>
    private LinearFit FitChanges(LinearFit? earlier)
    {
        UnitSteps? uneven = earlier is null ? null : new(
            earlier.Coefficients.SubMatrix(0, size, 0, size) + CreateMatrix.DenseIdentity<double>(size),
            earlier.Covariance, angles);
        KnownRows rows = KnownRows.Transitions(training), unseen = KnownRows.Transitions(heldOut);
        var regression = new Regression(rows, unseen, size + units.Actions.Count, size, row =>
        {
            double[] before = Scaled(row.Previous!, units.States), after = Scaled(row.State, units.States);
            double[] inputs = [.. before, .. Scaled(row.Action, units.Actions), 1];
            if (uneven is not null)
            {
                Vector<double> mean = earlier!.Coefficients * CreateVector.Dense(inputs) + CreateVector.Dense(before);
                after = uneven.Convert(before, after, [.. mean], row.Interval);
            }

            return [.. inputs, .. after.Select((_, i) => angles.Offset(i, after, before) / (uneven is null ? row.Interval : 1))];
        });

        LinearFit fit = Simplest(regression, units.States.Scales);
        IsolateQuaternion(fit, angles.Quaternion?.Rows ?? [], regression);
        return fit;
    }

    private PartSpecification Measurement()
    {
        int count = names.Observations.Count;
        Matrix<double> matrix = CreateMatrix.Dense<double>(count, size), covariance = CreateMatrix.Dense<double>(count, count);
        Vector<double> offset = CreateVector.Dense<double>(count);
        int[][] sensors = Survey.Sensors(training, count);
        foreach (int[] sensor in sensors)
        {
            if (names.Measurement.Ignored.Contains(names.Observations[sensor[0]]))
            {
                foreach (int column in sensor)
                {
                    offset[column] = names.Measurement.Offset?[column] ?? 0;
                    covariance[column, column] = Math.Pow(1e-4 * Math.Max(1, Math.Abs(offset[column])), 2);
                }

                continue;
            }

            KnownRows rows = KnownRows.Measurements(training, sensor);
            if (rows.Count < 2)
            {
                throw new InputException(
                    $"Column {names.Observations[sensor[0]]} is hardly ever present beside a state. Leave it out of --obs.");
            }

            (int Angle, int Sign, double Turn)[] follows = [.. sensor.Select(column => FollowedAngle(rows, column))];
            var regression = new Regression(rows, KnownRows.Measurements(heldOut, sensor), size, sensor.Length, row =>
            {
                double[] state = Scaled(row.State, units.States), reading = Scaled(row.Observation, units.Observations);
                double[] followed = new double[count];
                foreach ((int column, (int angle, int sign, double turn)) in sensor.Zip(follows))
                    followed[column] = sign * state[angle] + turn;
                return [.. state, 1, .. sensor.Select(column => observedAngles.Offset(column, reading, followed))];
            }, dropsOutliers: true);

            double[] scales = [.. sensor.Select(column => units.Observations.Scales[column])];
            LinearFit fit = Simplest(regression, scales);
            IsolateQuaternion(fit, [.. Enumerable.Range(0, sensor.Length).Where(i => IsQuaternion(sensor[i]))], regression);
            Matrix<double> slopes =
                ToUser(fit.Coefficients.SubMatrix(0, sensor.Length, 0, size), scales, Reciprocals(units.States));
            foreach ((int i, int column) in sensor.Index())
            {
                matrix.SetRow(column, slopes.Row(i));
                matrix[column, follows[i].Angle] += follows[i].Sign * scales[i] / units.States.Scales[follows[i].Angle];
                offset[column] = units.Observations.ToUser(column, fit.Coefficients[i, size] + follows[i].Turn)
                    - slopes.Row(i) * CreateVector.Dense(units.States.Offsets);
                foreach ((int j, int other) in sensor.Index())
                    covariance[column, other] = fit.Covariance[i, j] * scales[i] * scales[j];
            }
        }

        return new("linear")
        {
            Matrix = matrix,
            Offset = offset,
            Covariance = covariance,
            Learn = ["matrix", "offset", "covariance"],
            Ignored = names.Measurement.Ignored,
            Quaternion = names.Measurement.Quaternion,
            Sensors = sensors.Length == 1 ? null
                : [.. sensors.Select(sensor => sensor.Select(column => names.Observations[column]).ToArray())],
        };
    }

    /// <summary>
    /// A small error in a wandering state's coefficient grows with distance, so those are rounded to whole numbers in the
    /// user's units (no effect, or a plain reading) wherever the held-out rows allow. Rotations get none.
    /// </summary>
    private LinearFit Simplest(Regression regression, double[] outputScales)
    {
        var pinned = Enumerable.Range(0, size).Where(angles.IsRotation)
            .ToDictionary(row => row, _ => CreateVector.Dense<double>(outputScales.Length));
        LinearFit best = regression.Fit(pinned);
        foreach (int state in Enumerable.Range(0, size).Where(row => wandering[row]))
        {
            double Ratio(int row) => outputScales[row] / units.States.Scales[state];
            pinned[state] = best.Coefficients.Column(state)
                .MapIndexed((row, value) => Math.Round(value * Ratio(row)) / Ratio(row));
            LinearFit rounded = regression.Fit(pinned);
            Vector<double> moved = (pinned[state] - best.Coefficients.Column(state)).MapIndexed((row, by) => by * Ratio(row));
            bool isPlain = pinned[state].L1Norm() > 0 && moved.InfinityNorm() < 0.1;
            if (regression.Loss(rounded) < regression.Loss(best) + (isPlain ? PlainTolerance : Tolerance) * outputScales.Length)
                best = rounded;
            else
                pinned.Remove(state);
        }

        return FitsAll && !ReferenceEquals(training, heldOut) ? regression.FitToAll(pinned) : best;
    }

    /// <summary>For an observed angle: the state's angle that it turns with or against, if any, and its lead.</summary>
    private (int Angle, int Sign, double Turn) FollowedAngle(KnownRows rows, int column)
    {
        if (IsQuaternion(column))
            return (angles.Quaternion!.Rows[Array.IndexOf(observedAngles.Quaternion!.Rows, column)], 1, 0);
        if (!observedAngles.Contains(column))
            return default;
        (int Angle, int Sign)[] choices = [(0, 0), .. angles.Rows.SelectMany(angle => ((int, int)[])[(angle, 1), (angle, -1)])];
        double[] sums = new double[2 * choices.Length];
        foreach (KnownRow row in rows.Thinned(10_000))
        {
            foreach ((int i, (int angle, int sign)) in choices.Index())
            {
                double reading = units.Observations.Scaled(column, row.Observation[column]);
                (double sin, double cos) = Math.SinCos(reading - sign * units.States.Scaled(angle, row.State[angle]));
                (sums[2 * i], sums[2 * i + 1]) = (sums[2 * i] + sin, sums[2 * i + 1] + cos);
            }
        }

        rows.Team.Sum(sums);
        (int index, double[] best) = sums.Chunk(2).Index().MaxBy(sum => double.Hypot(sum.Item[0], sum.Item[1]));
        return (choices[index].Angle, choices[index].Sign, Math.Atan2(best[0], best[1]));
    }
}
