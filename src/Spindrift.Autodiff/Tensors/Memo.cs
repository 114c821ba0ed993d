namespace Spindrift.Autodiff;

/// <summary>Results on one tape, kept so that they are not computed twice.</summary>
internal abstract class Memo
{
    public abstract void Forget(bool lastingToo);
}

/// <summary>The results of one type: a tensor, or a struct of tensors.</summary>
internal sealed class Memo<TResult> : Memo
{
    private readonly (object? Key, Tensor Input, TResult Result)[] recent = new (object?, Tensor, TResult)[16];
    private int added;

    public Dictionary<object, TResult> Lasting { get; } = new(ReferenceEqualityComparer.Instance);

    public bool TryRecall(object key, Tensor input, out TResult result)
    {
        for (int age = 1; age <= Math.Min(added, recent.Length); age++)
        {
            ref var entry = ref recent[(added - age) % recent.Length];
            if (entry.Key == key && entry.Input == input)
            {
                result = entry.Result;
                return true;
            }
        }

        result = default!;
        return false;
    }

    public TResult AddRecent(object key, Tensor input, TResult result)
    {
        recent[added++ % recent.Length] = (key, input, result);
        return result;
    }

    public override void Forget(bool lastingToo)
    {
        added = 0;
        if (lastingToo)
            Lasting.Clear();
    }
}
