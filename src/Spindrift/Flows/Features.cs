namespace Spindrift;

/// <summary>What a network is conditioned on: each particle's own part, and the part that they usually share.</summary>
internal readonly record struct Features(Tensor? Own, Tensor? Shared)
{
    public static Features Of(Context context, Conditions given) => default(Features)
        .WithOwn((context & Context.Previous) != 0 ? given.AbsolutePrevious : null)
        .WithOwn((context & Context.State) != 0 ? given.AbsoluteState : null)
        .WithShared((context & Context.Action) != 0 ? given.Action : null)
        .WithShared((context & Context.Observation) != 0 ? given.AbsoluteObservation : null);

    public Features WithOwn(Tensor? more) => this with { Own = Join(Own, more) };

    public Features WithShared(Tensor? more) => this with { Shared = Join(Shared, more) };

    private static Tensor? Join(Tensor? first, Tensor? second)
    {
        if (second is null || second.Rows == 0)
            return first;
        return first is null ? second : Tensor.Stack(first, second);
    }
}
