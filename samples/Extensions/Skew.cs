using Spindrift;
using Spindrift.Autodiff;

namespace Extensions;

/// <summary>y = sinh(asinh(x) + lean): noise with one long tail (Jones and Pewsey, 2009).</summary>
internal sealed class Skew(Parameter lean) : Flow
{
    public override Mapped Forward(Tensor value, Conditions given) => Shift(value, lean);

    public override Mapped Inverse(Tensor value, Conditions given) => Shift(value, -lean.Tensor);

    private static Mapped Shift(Tensor x, Tensor by)
    {
        Tensor y = (x.Asinh() + by).Sinh();
        return new(y, 0.5f * ((1f + y.Square()) / (1f + x.Square())).Log().SumRows());
    }
}
