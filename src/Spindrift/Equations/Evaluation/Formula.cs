using System.Numerics;

namespace Spindrift.Equations;

/// <summary>A function of lanes of inputs, and of the parameters' values. Many threads may evaluate it at once.</summary>
internal interface IFormula
{
    /// <summary>The parameters' values that it reads.</summary>
    IReadOnlySet<int> Entries { get; }

    void Evaluate(Lanes inputs, double[] parameters, Lanes outputs);
}

/// <summary>Terms as a list of instructions. What no output needs is left out, and what repeats is computed once.</summary>
internal sealed class Formula : IFormula
{
    /// <summary>The vectors that are taken through all instructions together, so that they stay in the cache.</summary>
    private const int Stretch = 32;

    private static readonly Operation? Add = Operation.Named("+"), Subtract = Operation.Named("-");
    private static readonly Operation? Multiply = Operation.Named("*");

    [ThreadStatic]
    private static Vector<double>[]? registers;

    // 1 for a register with a vector for each place in the stretch, and 0 for one that is shared.
    [ThreadStatic]
    private static int[]? strides;

    private readonly Instruction[] instructions;
    private readonly int[] results;

    public Formula(IEnumerable<Term> outputs)
    {
        Dictionary<Term, int> places = [];
        OrderedDictionary<Instruction, int> distinct = [];
        Term[] wanted = [.. outputs];
        // A chain of terms can be too long for recursion.
        for (Stack<Term> waiting = new(wanted); waiting.TryPeek(out Term? term);)
        {
            if (term.Arguments.FirstOrDefault(argument => !places.ContainsKey(argument)) is { } needed)
            {
                waiting.Push(needed);
                continue;
            }

            Instruction instruction = Instruction.For(waiting.Pop(), [.. term.Arguments.Select(argument => places[argument])]);
            distinct.TryAdd(instruction, distinct.Count);
            places[term] = distinct[instruction];
        }

        (instructions, results) = ([.. distinct.Keys], [.. wanted.Select(term => places[term])]);
        Inputs = places.Keys.OfType<Term.Input>().Select(input => input.Row).ToHashSet();
        Entries = places.Keys.OfType<Term.Entry>().Select(entry => entry.Index)
            .Concat(places.Keys.OfType<Term.LookedUp>().Select(term => term.Table).Distinct().SelectMany(table => table.Entries))
            .ToHashSet();
    }

    private enum Kind
    {
        Constant,
        Input,
        Entry,
        Applied,
        LookedUp,
    }

    /// <summary>The rows of the inputs that it reads.</summary>
    public IReadOnlySet<int> Inputs { get; }

    public IReadOnlySet<int> Entries { get; }

    public void Evaluate(Lanes inputs, double[] parameters, Lanes outputs)
    {
        if (!(strides?.Length >= instructions.Length))
            (registers, strides) = (new Vector<double>[instructions.Length * Stretch], new int[instructions.Length]);
        (Vector<double>[] values, int[] steps) = (registers!, strides);
        outputs.Resize(results.Length, inputs.Count);
        int size = Math.Min(Stretch, inputs.Width);
        for (int start = 0; start < inputs.Width; start += size)
        {
            int count = Math.Min(size, inputs.Width - start);
            for (int place = 0; place < instructions.Length; place++)
            {
                ref readonly Instruction instruction = ref instructions[place];
                if (instruction.Kind >= Kind.Applied)
                {
                    steps[place] = steps[instruction.A] | steps[instruction.B] | steps[instruction.C];
                    Run(instruction, values.AsSpan(place * size, steps[place] == 0 ? 1 : count), values, steps, size, parameters);
                }
                else if (instruction.Kind == Kind.Input && !inputs.IsShared(instruction.A))
                {
                    steps[place] = 1;
                    inputs.Vectors(instruction.A).Slice(start, count).CopyTo(values.AsSpan(place * size));
                }
                else
                {
                    steps[place] = 0;
                    values[place * size] = instruction.Kind == Kind.Input ? inputs.Vectors(instruction.A)[0]
                        : new(instruction.Kind == Kind.Entry ? parameters[instruction.A] : instruction.Value);
                }
            }

            for (int row = 0; row < results.Length; row++)
            {
                if (steps[results[row]] == 0)
                    outputs.Share(row, values[results[row] * size][0]);
                else
                    values.AsSpan(results[row] * size, count).CopyTo(outputs.Overwrite(row)[start..]);
            }
        }
    }

    private static void Run(
        in Instruction instruction, Span<Vector<double>> result, Vector<double>[] values, int[] steps, int size,
        double[] parameters)
    {
        (int a, int b, int c) = (instruction.A * size, instruction.B * size, instruction.C * size);
        (int stepA, int stepB, int stepC) = (steps[instruction.A], steps[instruction.B], steps[instruction.C]);
        Operation? operation = instruction.Operation;
        // The commonest operations cost less than a call would.
        for (int i = 0; i < result.Length; i++, a += stepA, b += stepB, c += stepC)
        {
            result[i] = operation == Multiply ? values[a] * values[b]
                : operation == Add ? values[a] + values[b]
                : operation == Subtract ? values[a] - values[b]
                : operation is not null ? operation.Apply(values[a], values[b], values[c])
                : instruction.Table!.At(values[a], values[b], parameters);
        }
    }

    /// <summary>A, B and C are the places of the arguments; for an input or an entry, A is its number.</summary>
    private readonly record struct Instruction(
        Kind Kind, int A = 0, int B = 0, int C = 0, double Value = 0, Operation? Operation = null, Lookup? Table = null)
    {
        public static Instruction For(Term term, int[] at) => term switch
        {
            Term.Constant constant => new(Kind.Constant, Value: constant.Value),
            Term.Input input => new(Kind.Input, input.Row),
            Term.Entry entry => new(Kind.Entry, entry.Index),
            Term.LookedUp lookedUp => new(Kind.LookedUp, at[0], at[^1], at[^1], Table: lookedUp.Table),
            _ => new(Kind.Applied, at[0], at[at.Length / 2], at[^1], Operation: ((Term.Applied)term).Operation),
        };
    }
}
