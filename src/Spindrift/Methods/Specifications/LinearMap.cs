using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>matrix * state + actionMatrix * action + offset: stated in the user's units, run in the model's.</summary>
internal sealed class LinearMap
{
    private readonly Scaling output;
    private readonly Term? state, action;
    private readonly Parameter offset;
    private readonly Vector<double> givenOffset;

    // What float32 rounded off the offset's first values.
    private readonly double[] offsetRounding;

    /// <param name="name">The prefix of its parameters' names.</param>
    /// <param name="part">The values, and which are learned.</param>
    /// <param name="units">The scaling of its inputs.</param>
    /// <param name="output">The scaling of its result.</param>
    /// <param name="noise">Each result's noise in the model's units. Smaller noise calls for finer steps.</param>
    /// <param name="isInput">Whether training may change a state's column.</param>
    public LinearMap(string name, PartSpecification part, Units units, Scaling output, float[] noise, Func<int, bool> isInput)
    {
        this.output = output;
        if (part.Matrix is { } matrix)
            state = new($"{name}.matrix", matrix, part.Learns("matrix"), units.States, output, noise, isInput);
        if (part.ActionMatrix is { } effects)
            action = new($"{name}.action_matrix", effects, part.Learns("action_matrix"), units.Actions, output, noise, _ => true);
        givenOffset = part.Offset ?? CreateVector.Dense<double>(output.Count);
        Vector<double> atCentre = givenOffset + AtCentre(term => term.Given);
        offset = new($"{name}.offset", [.. atCentre.Select((value, row) => output.ToModel(row, value))])
        {
            IsLearned = part.Learns("offset") || part.Learns("mean"),
            StepScales = noise,
        };
        offsetRounding = [.. atCentre.Select((value, row) => (value - output.Offsets[row]) / output.Scales[row] - offset[row])];
    }

    public Tensor Matrix => state!.Parameter;

    /// <summary>The same in double, with all the digits of the values that were given.</summary>
    public Matrix<double> ExactMatrix => CreateMatrix.Dense(output.Count, state!.Input.Count, state.Entry);

    public Tensor Apply(Tensor? input, Conditions given) => state is null ? Push(given) : state.Apply(input!, Push(given));

    /// <summary>What the offset and the action add, with the gradient that a change of the matrix would add to it.</summary>
    public Tensor Push(Tensor input, Conditions given) =>
        state!.Parameter.IsLearned ? Tensor.Dense(Matrix - Matrix.Detach(), input, Push(given)) : Push(given);

    /// <summary>The same for an input that is measured from one origin, and a result that is measured from another.</summary>
    public Tensor Apply(Tensor input, Conditions given, double[] from, double[] to)
    {
        Span<double> actions = stackalloc double[action is null ? 0 : given.Action.Rows], shift = stackalloc double[to.Length];
        for (int row = 0; row < actions.Length; row++)
            actions[row] = given.Action[row, 0];
        At(from, actions, shift);
        for (int row = 0; row < shift.Length; row++)
            shift[row] -= to[row];
        return state!.Apply(input, Origin.Column(shift));
    }

    /// <summary>The map of one point, with all the digits of the values that were given.</summary>
    public void At(ReadOnlySpan<double> input, ReadOnlySpan<double> actions, Span<double> result)
    {
        for (int row = 0; row < result.Length; row++)
        {
            result[row] = offset[row] + offsetRounding[row]
                + state!.At(row, input, offset.IsLearned) + (action?.At(row, actions, offset.IsLearned) ?? 0);
        }
    }

    /// <summary>The part with its values as they now stand.</summary>
    public PartSpecification Describe(PartSpecification part) => part with
    {
        Matrix = state?.Current,
        ActionMatrix = action?.Current,
        Offset = offset.IsLearned
            ? CreateVector.Dense(output.Count, row => output.ToUser(row, offset[row])) - AtCentre(term => term.Current)
            : givenOffset,
    };

    private Tensor Push(Conditions given)
    {
        Tensor constant = Tape.Current.Once(this, this, static self => self.Constant());
        return action is null ? constant : Tensor.Dense(action.Parameter, given.Action, constant);
    }

    /// <summary>What the matrices make of the inputs' own offsets.</summary>
    private Vector<double> AtCentre(Func<Term, Matrix<double>> matrix)
    {
        Vector<double> sum = CreateVector.Dense<double>(output.Count);
        foreach (Term? term in (ReadOnlySpan<Term?>)[state, action])
        {
            if (term is not null)
                sum += matrix(term) * CreateVector.Dense(term.Input.Offsets);
        }

        return sum;
    }

    // Centring moves part of each matrix into the offset. If the user's offset is to stay fixed, that part must follow it.
    private Tensor Constant()
    {
        Tensor result = offset;
        foreach (Term? term in (ReadOnlySpan<Term?>)[state, action])
        {
            if (term is { Parameter.IsLearned: true } && !offset.IsLearned)
                result += term.ChangeAtCentre();
        }

        return result;
    }

    private sealed class Term
    {
        private readonly Scaling output;
        private readonly float[] start, centre;
        private readonly double[] exact;
        private readonly bool isLearned;

        public Term(
            string name, Matrix<double> given, bool learned, Scaling input, Scaling output, float[] noise,
            Func<int, bool> isInput)
        {
            Given = given;
            Input = input;
            this.output = output;
            isLearned = learned;
            Matrix<double> scaled = given.MapIndexed((row, column, value) => value * Ratio(row, column));
            exact = scaled.ToRowMajorArray();
            start = [.. exact.Select(value => (float)value)];
            centre = [.. input.Offsets.Select((offset, column) => (float)(offset / input.Scales[column]))];
            Parameter = new(name, given.RowCount, given.ColumnCount, start)
            {
                IsLearned = learned,
                StepScales = [.. start.Select((_, i) => isInput(i % input.Count) ? noise[i / input.Count] : 0)],
            };
            IsIdentity = !learned && input.Count == output.Count
                && start.Index().All(entry => entry.Item == (entry.Index % (input.Count + 1) == 0 ? 1 : 0));
        }

        public Parameter Parameter { get; }

        public Matrix<double> Given { get; }

        public Scaling Input { get; }

        private bool IsIdentity { get; }

        /// <summary>The given matrix plus what training has changed, so that untouched entries keep all their digits.</summary>
        public Matrix<double> Current =>
            isLearned ? Given.MapIndexed((row, column, value) => value + Change(row, column), Zeros.Include) : Given;

        public Tensor Apply(Tensor input, Tensor addend) => IsIdentity ? input + addend
            : Parameter.Count == 1 ? Tensor.MultiplyAdd(input, Parameter, addend)
            : Tensor.Dense(Parameter, input, addend);

        public double At(int row, ReadOnlySpan<double> input, bool offsetIsLearned)
        {
            double sum = 0;
            for (int column = 0; column < input.Length; column++)
                sum += Entry(row, column) * input[column] + (offsetIsLearned ? 0 : ScaledChange(row, column) * centre[column]);
            return sum;
        }

        public double Entry(int row, int column) => exact[row * Input.Count + column] + ScaledChange(row, column);

        public Tensor ChangeAtCentre() =>
            (Parameter - Tensor.Of(Parameter.Rows, Parameter.Columns, start)).Times(Tensor.Of(centre.Length, 1, centre));

        private double Change(int row, int column) => ScaledChange(row, column) / Ratio(row, column);

        private double ScaledChange(int row, int column) =>
            (double)Parameter.Block[row, column] - start[row * Input.Count + column];

        private double Ratio(int row, int column) => Input.Scales[column] / output.Scales[row];
    }
}
