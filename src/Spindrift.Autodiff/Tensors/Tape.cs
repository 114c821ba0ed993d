using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Spindrift.Autodiff.Kernels;

namespace Spindrift.Autodiff;

/// <summary>
/// Owns the tensors of one computation on one thread, and runs it backwards for gradients. Filters and trainers bring
/// their own; open one only to use tensors by hand.
/// </summary>
/// <example><code>
/// var tape = new Tape();
/// using (tape.Activate())
///     tape.Backward(weights.Tensor.Square().Sum());
/// float[] gradient = tape.GradientOf(weights);
/// </code></example>
public sealed class Tape
{
    [ThreadStatic]
    private static Tape? current;

    private readonly Shelf passing;
    private readonly Shelf lasting;
    private readonly List<Memo> memos = [];
    private readonly List<Parameter> parameters = [];
    private readonly Dictionary<long, Tensor> leaves = [];
    private readonly Keepsake[] fleeting = [new(), new()];
    private Shelf shelf;
    private int turn;
    private Lookahead writing = Lookahead.Upwards, reading = Lookahead.Downwards;

    /// <summary>An empty tape that records gradients.</summary>
    public Tape()
    {
        shelf = passing = new(this);
        lasting = new(this);
    }

    /// <summary>The source of this tape's random tensors.</summary>
    public RandomSource Random { get; internal set; } = new(0);

    /// <summary>The tape that tensor operations on this thread use.</summary>
    public static Tape Current => current ?? ThrowInactive();

    /// <summary>Whether gradients are wanted. When they are not, operations record nothing.</summary>
    internal bool IsRecording { get; set; } = true;

    /// <summary>The parameters used since the last reset, in order of first use.</summary>
    internal IReadOnlyList<Parameter> Parameters => parameters;

    /// <summary>
    /// The summed log-probability, for each particle, of draws that pass no gradient along their values. A trainer that wants
    /// it sets it to zero before sampling; samplers add to it only if it is not null.
    /// </summary>
    internal Tensor? DrawScore { get; set; }

    internal BlockPool Pool { get; } = new();

    /// <summary>How far ahead of the forward pass this tape's memory has been fetched.</summary>
    internal ref Lookahead Writing => ref writing;

    /// <summary>The same for the backward pass.</summary>
    internal ref Lookahead Reading => ref reading;

    /// <summary>Makes this the thread's tape until the result is disposed.</summary>
    public Scope Activate() => new(this);

    /// <summary>Forgets every tensor and gradient, and keeps the memory for the next computation.</summary>
    public void Reset()
    {
        Forget(lastingToo: true);
        lasting.Clear();
        parameters.Clear();
        leaves.Clear();
        shelf = passing;
    }

    /// <summary>Adds the gradient of a single number to the gradients of the parameters that it came from.</summary>
    public void Backward(Tensor loss)
    {
        if (loss.Rows != 1 || loss.Columns != 1)
            throw new ArgumentException($"A loss is one number, but this one is {loss.Shape}. Sum it first.", nameof(loss));
        if (!loss.NeedsGradient)
            return;
        loss.GradientToAddTo()[0, 0] += 1;
        passing.RunBackward();
        lasting.RunBackward();
    }

    /// <summary>A parameter's gradient so far, row after row.</summary>
    public float[] GradientOf(Parameter parameter)
    {
        float[] gradient = new float[parameter.Count];
        WriteGradient(parameter, gradient);
        return gradient;
    }

    /// <summary>Runs backwards for some parameters only. The others keep the gradients that they had.</summary>
    internal void Backward(Tensor loss, Func<Parameter, bool> isWanted)
    {
        if (!loss.NeedsGradient || !parameters.Exists(parameter => parameter.IsLearned && isWanted(parameter)))
            return;
        (Tensor Leaf, Block Gradient)[] others =
            [.. parameters.Where(each => !isWanted(each)).Select(Use).Select(leaf => (leaf, leaf.SwapGradient(default)))];
        Backward(loss);
        foreach ((Tensor leaf, Block gradient) in others)
        {
            leaf.ReleaseGradient();
            leaf.SwapGradient(gradient);
        }
    }

    /// <summary>Whether a backward pass has reached the parameter, if only with zeros.</summary>
    internal bool HasGradient(Parameter parameter) =>
        leaves.TryGetValue(parameter.Id, out Tensor? leaf) && leaf.Gradient.Exists;

    internal void WriteGradient(Parameter parameter, Span<float> target)
    {
        if (HasGradient(parameter))
            Use(parameter).Gradient.Write(target);
        else
            target[..parameter.Count].Clear();
    }

    /// <summary>Forgets all tensors but the parameters, their gradients and what <see cref="Once"/> has computed.</summary>
    internal void Rewind() => Forget(lastingToo: false);

    /// <summary>Reuses what the same key has just computed from the same input, as parts of one step often ask.</summary>
    internal TResult Recall<TState, TResult>(object key, Tensor input, TState state, Func<TState, TResult> compute)
    {
        Memo<TResult> memo = MemoOf<TResult>();
        return memo.TryRecall(key, input, out TResult known) ? known : memo.AddRecent(key, input, compute(state));
    }

    /// <summary>Computes a function of parameters alone once, not at every step. The key stands for the function.</summary>
    internal TResult Once<TState, TResult>(object key, TState state, Func<TState, TResult> compute)
    {
        Dictionary<object, TResult> results = MemoOf<TResult>().Lasting;
        if (results.TryGetValue(key, out TResult? known))
            return known;
        (Shelf outer, shelf) = (shelf, lasting);
        try
        {
            return results[key] = compute(state);
        }
        finally
        {
            shelf = outer;
        }
    }

    internal Tensor Use(Parameter parameter) => leaves.TryGetValue(parameter.Id, out Tensor? leaf) ? leaf : AddLeaf(parameter);

    /// <summary>A tensor with undefined contents.</summary>
    internal Tensor New(int rows, int columns) => shelf.Next().Reuse(shelf.Arena.Allocate(rows, columns));

    /// <summary>
    /// The same, for a value that is read only until the next but one is made. Without gradients such values take turns in
    /// two buffers, which stay in the cache.
    /// </summary>
    internal Tensor Fleeting(int rows, int columns) =>
        IsRecording ? New(rows, columns) : Wrap(fleeting[turn ^= 1].Resize(rows, columns));

    /// <summary>A constant tensor over memory that outlives it.</summary>
    [MethodImpl(Simd.Inline)]
    internal Tensor Wrap(Block value) => shelf.Next().Reuse(value);

    internal Block Allocate(int rows, int columns) => shelf.Arena.Allocate(rows, columns);

    // Apart, so that the property is small enough to be inlined.
    private static Tape ThrowInactive() => throw new InvalidOperationException(
        "Tensors exist only inside a model's functions, or while a Tape is active. Hold lasting values in a Parameter.");

    private Tensor AddLeaf(Parameter parameter)
    {
        parameters.Add(parameter);
        Tensor leaf = leaves[parameter.Id] = lasting.Next().Reuse(parameter.Block);
        leaf.NeedsGradient = IsRecording && parameter.IsLearned;
        return leaf;
    }

    private Memo<TResult> MemoOf<TResult>()
    {
        foreach (Memo memo in CollectionsMarshal.AsSpan(memos))
        {
            if (memo is Memo<TResult> found)
                return found;
        }

        memos.Add(new Memo<TResult>());
        return MemoOf<TResult>();
    }

    private void Forget(bool lastingToo)
    {
        passing.Clear();
        DrawScore = null;
        foreach (Memo memo in CollectionsMarshal.AsSpan(memos))
            memo.Forget(lastingToo);
    }

    /// <summary>The time during which a tape is the thread's own.</summary>
    public readonly ref struct Scope
    {
        private readonly Tape? outer;

        internal Scope(Tape tape) => (outer, current) = (current, tape);

        /// <summary>Restores the tape that was active before.</summary>
        public void Dispose() => current = outer;
    }

    /// <summary>Tensors in the order they were made, with their memory. Both are reused after clearing.</summary>
    private sealed class Shelf(Tape tape)
    {
        private readonly List<Tensor> tensors = [];
        private int used;

        public Arena Arena { get; } = new();

        [MethodImpl(Simd.Inline)]
        public Tensor Next()
        {
            if (used == tensors.Count)
                Grow();
            return tensors[used++];
        }

        public void RunBackward()
        {
            for (int i = used - 1; i >= 0; i--)
                tensors[i].PassGradientBack();
        }

        public void Clear()
        {
            foreach (Tensor tensor in CollectionsMarshal.AsSpan(tensors)[..used])
                tensor.ReleaseGradient();
            used = 0;
            Arena.Reset();
        }

        [MethodImpl(MethodImplOptions.NoInlining)]
        private void Grow() => tensors.Add(new Tensor(tape));
    }
}
