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
    private const int Stretch = 256;

    [ThreadStatic]
    private static Lanes? registers;

    [ThreadStatic]
    private static Vector<double>[]? sharedValues;

    [ThreadStatic]
    private static bool[]? sharing;

    private readonly Instruction[] instructions;
    private readonly int[] results;

    /// <summary>Where each instruction writes: the first output that it is, or else a register that is free by then.</summary>
    private readonly (bool IsOutput, int Row)[] targets;

    private readonly int registerCount;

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
        (targets, registerCount) = Allocate();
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
        if (!(sharing?.Length >= instructions.Length))
            (sharing, sharedValues) = (new bool[instructions.Length], new Vector<double>[instructions.Length]);
        (Vector<double>[] shared, bool[] isShared) = (sharedValues!, sharing);
        Lanes spare = (registers ??= new()).Resize(registerCount, Math.Min(Stretch, inputs.Width) * Vector<double>.Count);
        outputs.Resize(results.Length, inputs.Count);
        for (int start = 0; start < inputs.Width; start += Stretch)
        {
            int count = Math.Min(Stretch, inputs.Width - start);
            Span<Vector<double>> Values(int place) => isShared[place] ? shared.AsSpan(place, 1)
                : instructions[place].Kind == Kind.Input ? inputs.Vectors(instructions[place].A).Slice(start, count)
                : targets[place].IsOutput ? outputs.Overwrite(targets[place].Row).Slice(start, count)
                : spare.Overwrite(targets[place].Row)[..count];
            Operand At(int place) => new(Values(place), isShared[place]);
            for (int place = 0; place < instructions.Length; place++)
            {
                ref readonly Instruction next = ref instructions[place];
                if (start == 0)
                {
                    isShared[place] = next.Kind == Kind.Input ? inputs.IsShared(next.A)
                        : next.Kind < Kind.Applied || (isShared[next.A] && isShared[next.B] && isShared[next.C]);
                }

                if (!isShared[place])
                {
                    if (next.Kind == Kind.Applied)
                        next.Operation!.Run(At(next.A), At(next.B), At(next.C), Values(place));
                    else if (next.Kind == Kind.LookedUp)
                        LookUp(next.Table!, At(next.A), At(next.B), parameters, Values(place));
                }
                else if (start == 0)
                {
                    shared[place] = next.Kind switch
                    {
                        Kind.Applied => next.Operation!.Apply(shared[next.A], shared[next.B], shared[next.C]),
                        Kind.LookedUp => next.Table!.At(shared[next.A], shared[next.B], parameters),
                        Kind.Input => inputs.At(next.A, 0),
                        _ => new(next.Kind == Kind.Entry ? parameters[next.A] : next.Value),
                    };
                }
            }

            for (int row = 0; row < results.Length; row++)
            {
                if (isShared[results[row]])
                    outputs.Share(row, shared[results[row]][0]);
                else if (targets[results[row]] != (true, row))
                    Values(results[row]).CopyTo(outputs.Overwrite(row)[start..]);
            }
        }
    }

    private static void LookUp(Lookup table, Operand a, Operand b, double[] parameters, Span<Vector<double>> result)
    {
        for (int i = 0; i < result.Length; i++)
            result[i] = table.At(a[i], b[i], parameters);
    }

    /// <summary>Using few registers, again and again, keeps them in the nearest cache.</summary>
    private ((bool, int)[] Targets, int Registers) Allocate()
    {
        var found = new (bool IsOutput, int Row)?[instructions.Length];
        for (int row = results.Length - 1; row >= 0; row--)
            found[results[row]] = instructions[results[row]].Kind < Kind.Applied ? null : (true, row);

        // Backwards, a value takes a register at its last use, and gives it up where it is made.
        Stack<int> free = [];
        int count = 0;
        for (int place = instructions.Length - 1; place >= 0; place--)
        {
            if (instructions[place] is not { Kind: >= Kind.Applied } next)
                continue;
            if (found[place] is (false, var own))
                free.Push(own);
            foreach (int argument in (ReadOnlySpan<int>)[next.A, next.B, next.C])
            {
                if (instructions[argument].Kind >= Kind.Applied)
                    found[argument] ??= (false, free.TryPop(out int register) ? register : count++);
            }
        }

        return ([.. found.Select(target => target ?? default)], count);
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
