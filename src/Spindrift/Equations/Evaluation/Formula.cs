using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Spindrift.Autodiff.Kernels;
using V = System.Runtime.Intrinsics.Vector512<double>;

namespace Spindrift.Equations;

/// <summary>A function of lanes of inputs, and of the parameters' values. Many threads may evaluate it at once.</summary>
internal interface IFormula
{
    /// <summary>The parameters' values that it reads.</summary>
    IReadOnlySet<int> Entries { get; }

    void Evaluate(Lanes inputs, double[] parameters, IOutputs outputs);
}

/// <summary>Terms as a list of instructions. What no output needs is left out, and what repeats is computed once.</summary>
internal sealed class Formula : IFormula
{
    /// <summary>The vectors that are taken through all instructions together, so that they stay in the cache.</summary>
    private const int Stretch = 128;

    // A stretch for each register, and then a vector for each instruction, in case all lanes share its value.
    [ThreadStatic]
    private static Keepsake? memory;

    [ThreadStatic]
    private static int[]? addresses;

    private readonly Instruction[] instructions;
    private readonly int[] registers;
    private readonly int registerCount, outputCount;

    public Formula(IEnumerable<Term> outputs)
    {
        Dictionary<Term, int> places = [];
        OrderedDictionary<Instruction, int> distinct = [];
        foreach (Term output in outputs)
        {
            // A chain of terms can be too long for recursion.
            for (Stack<Term> waiting = new([output]); waiting.TryPeek(out Term? term);)
            {
                if (term.Arguments.FirstOrDefault(argument => !places.ContainsKey(argument)) is { } needed)
                {
                    waiting.Push(needed);
                    continue;
                }

                var instruction = Instruction.For(waiting.Pop(), [.. term.Arguments.Select(argument => places[argument])]);
                distinct.TryAdd(instruction, distinct.Count);
                places[term] = distinct[instruction];
            }

            distinct.Add(new(Kind.Output, places[output], places[output], places[output], Row: outputCount++), distinct.Count);
        }

        instructions = [.. distinct.Keys];
        (registers, registerCount) = Allocate();
        Inputs = places.Keys.OfType<Term.Input>().Select(input => input.Row).ToHashSet();
        Entries = places.Keys.OfType<Term.Entry>().Select(entry => entry.Index)
            .Concat(places.Keys.OfType<Term.LookedUp>().Select(term => term.Table).Distinct().SelectMany(table => table.Entries))
            .ToHashSet();
    }

    private enum Kind
    {
        Constant,
        Entry,
        Input,
        Applied,
        LookedUp,
        Output,
    }

    /// <summary>The rows of the inputs that it reads.</summary>
    public IReadOnlySet<int> Inputs { get; }

    public IReadOnlySet<int> Entries { get; }

    public void Evaluate(Lanes inputs, double[] parameters, IOutputs outputs)
    {
        outputs.Begin(outputCount, inputs.Count);
        if (inputs.Count == 0)
            return;
        int stretch = Math.Min(Stretch, inputs.Width), firstShared = registerCount * stretch;
        Block block = (memory ??= new()).Resize(firstShared + instructions.Length, Block.Lanes);
        Span<V> store = MemoryMarshal.Cast<float, V>(block.Storage);
        int[] at = addresses?.Length >= instructions.Length ? addresses : addresses = new int[instructions.Length];
        for (int place = 0; place < instructions.Length; place++)
        {
            ref readonly Instruction next = ref instructions[place];
            bool isShared = next.Kind == Kind.Input ? inputs.IsShared(next.Row)
                : next.Kind < Kind.Input || Math.Min(at[next.A], Math.Min(at[next.B], at[next.C])) >= firstShared;
            at[place] = isShared ? firstShared + place : registers[place] * stretch;
            if (isShared && next.Kind == Kind.Output)
                outputs.Share(next.Row, store[at[next.A]][0]);
            else if (isShared)
                store[at[place]] = SharedValue(next, inputs, parameters, store, at);
        }

        for (int start = 0; start < inputs.Width; start += stretch)
        {
            int count = Math.Min(stretch, inputs.Width - start);
            for (int place = 0; place < instructions.Length; place++)
            {
                if (at[place] >= firstShared)
                    continue;
                ref readonly Instruction next = ref instructions[place];
                Span<V> result = store.Slice(at[place], count);
                if (next.Kind == Kind.Input)
                    inputs.Take(next.Row, start, result);
                else if (next.Kind == Kind.Output)
                    outputs.Put(next.Row, start, store.Slice(at[next.A], count));
                else
                    Run(next, store, at, firstShared, parameters, result);
            }
        }
    }

    private static V SharedValue(in Instruction next, Lanes inputs, double[] parameters, ReadOnlySpan<V> store, int[] at) =>
        next.Kind switch
        {
            Kind.Applied => next.Operation!.Apply(store[at[next.A]], store[at[next.B]], store[at[next.C]]),
            Kind.LookedUp => next.Table!.At(store[at[next.A]], store[at[next.B]], parameters),
            Kind.Input => inputs.At(next.Row, 0),
            _ => Vector512.Create(next.Kind == Kind.Entry ? parameters[next.Row] : next.Value),
        };

    private static void Run(
        in Instruction next, ReadOnlySpan<V> store, int[] at, int firstShared, double[] parameters, Span<V> result)
    {
        Operand a = new(store[at[next.A]..], at[next.A] >= firstShared), b = new(store[at[next.B]..], at[next.B] >= firstShared);
        next.Operation?.Run(a, b, new(store[at[next.C]..], at[next.C] >= firstShared), result);
        for (int i = 0; next.Table is not null && i < result.Length; i++)
            result[i] = next.Table.At(a[i], b[i], parameters);
    }

    /// <summary>Where each instruction writes. Using few registers, again and again, keeps them in the nearest cache.</summary>
    private (int[] Registers, int Count) Allocate()
    {
        // Backwards, a value takes a register at its last use, and gives it up where it is made.
        int?[] found = new int?[instructions.Length];
        Stack<int> free = [];
        int count = 0;
        for (int place = instructions.Length - 1; place >= 0; place--)
        {
            if (found[place] is { } own)
                free.Push(own);
            Instruction next = instructions[place];
            foreach (int argument in next.Kind > Kind.Input ? (ReadOnlySpan<int>)[next.A, next.B, next.C] : [])
            {
                if (instructions[argument].Kind >= Kind.Input)
                    found[argument] ??= free.TryPop(out int register) ? register : count++;
            }
        }

        return ([.. found.Select(register => register ?? 0)], count);
    }

    /// <summary>A, B and C are the places of the arguments. Row is the number of an entry, an input or an output.</summary>
    private readonly record struct Instruction(
        Kind Kind, int A = 0, int B = 0, int C = 0, int Row = 0, double Value = 0, Operation? Operation = null,
        Lookup? Table = null)
    {
        public static Instruction For(Term term, int[] at) => term switch
        {
            Term.Constant constant => new(Kind.Constant, Value: constant.Value),
            Term.Input input => new(Kind.Input, Row: input.Row),
            Term.Entry entry => new(Kind.Entry, Row: entry.Index),
            Term.LookedUp lookedUp => new(Kind.LookedUp, at[0], at[^1], at[^1], Table: lookedUp.Table),
            _ => new(Kind.Applied, at[0], at[at.Length / 2], at[^1], Operation: ((Term.Applied)term).Operation),
        };
    }
}
