namespace Spindrift.Autodiff;

/// <summary>Results on one tape, kept so that they are not computed twice.</summary>
internal abstract class Memo
{
    public abstract void Forget(bool lastingToo);
}

/// <summary>The results of one type: a tensor, or a struct of tensors.</summary>
internal sealed class Memo<TResult> : Memo
{
    private const int Remembered = 16;

    private readonly (object? Key, Tensor Input, TResult Result)[] recent = new (object?, Tensor, TResult)[Remembered];
    private int added;

    public Dictionary<object, TResult> Lasting { get; } = new(ReferenceEqualityComparer.Instance);

    public bool TryRecall(object key, Tensor input, out TResult result)
    {
        for (int place = added - 1; place >= Math.Max(0, added - Remembered); place--)
        {
            ref var entry = ref recent[place & (Remembered - 1)];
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
        recent[added++ & (Remembered - 1)] = (key, input, result);
        return result;
    }

    public override void Forget(bool lastingToo)
    {
        added = 0;
        if (lastingToo)
            Lasting.Clear();
    }
}
