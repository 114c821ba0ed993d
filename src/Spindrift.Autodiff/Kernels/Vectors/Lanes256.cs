using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Spindrift.Autodiff.Kernels;

/// <summary>The lanes of AVX2.</summary>
internal readonly unsafe struct Lanes256(Vector256<float> value) : ILanes<Lanes256>
{
    private readonly Vector256<float> v = value;

    public static int Count => Vector256<float>.Count;
    public static Lanes256 Indices { [MethodImpl(AggressiveInlining)] get => new(Vector256<float>.Indices); }

    [MethodImpl(AggressiveInlining)] public static implicit operator Lanes256(float value) => new(Vector256.Create(value));
    [MethodImpl(AggressiveInlining)] public static Lanes256 operator +(Lanes256 a, Lanes256 b) => new(a.v + b.v);
    [MethodImpl(AggressiveInlining)] public static Lanes256 operator -(Lanes256 a, Lanes256 b) => new(a.v - b.v);
    [MethodImpl(AggressiveInlining)] public static Lanes256 operator *(Lanes256 a, Lanes256 b) => new(a.v * b.v);
    [MethodImpl(AggressiveInlining)] public static Lanes256 operator /(Lanes256 a, Lanes256 b) => new(a.v / b.v);
    [MethodImpl(AggressiveInlining)] public static Lanes256 operator -(Lanes256 a) => new(-a.v);
    [MethodImpl(AggressiveInlining)] public static Lanes256 operator &(Lanes256 a, Lanes256 b) => new(a.v & b.v);
    [MethodImpl(AggressiveInlining)] public static Lanes256 operator ^(Lanes256 a, Lanes256 b) => new(a.v ^ b.v);
    [MethodImpl(AggressiveInlining)] public static Lanes256 Load(float* source) => new(Vector256.Load(source));
    [MethodImpl(AggressiveInlining)] public static void Store(Lanes256 a, float* target) => a.v.Store(target);
    [MethodImpl(AggressiveInlining)] public static Lanes256 Min(Lanes256 a, Lanes256 b) => new(Vector256.MinNative(a.v, b.v));
    [MethodImpl(AggressiveInlining)] public static Lanes256 Max(Lanes256 a, Lanes256 b) => new(Vector256.MaxNative(a.v, b.v));
    [MethodImpl(AggressiveInlining)] public static Lanes256 Abs(Lanes256 a) => new(Vector256.Abs(a.v));
    [MethodImpl(AggressiveInlining)] public static Lanes256 Sqrt(Lanes256 a) => new(Vector256.Sqrt(a.v));
    [MethodImpl(AggressiveInlining)] public static Lanes256 Round(Lanes256 a) => new(Vector256.Round(a.v));
    [MethodImpl(AggressiveInlining)] public static float Sum(Lanes256 a) => Vector128.Sum(FoldSum(a));
    [MethodImpl(AggressiveInlining)] public static bool Any(Lanes256 mask) => mask.v.ExtractMostSignificantBits() != 0;
    [MethodImpl(AggressiveInlining)] public static Lanes256 Less(Lanes256 a, Lanes256 b) => new(Vector256.LessThan(a.v, b.v));
    [MethodImpl(AggressiveInlining)] public static Lanes256 Bits(int value) => new(Vector256.Create(value).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Vector128<float> FoldSum(Lanes256 a) => a.v.GetLower() + a.v.GetUpper();

    [MethodImpl(AggressiveInlining)]
    public static Vector128<float> FoldMax(Lanes256 a) => Vector128.MaxNative(a.v.GetLower(), a.v.GetUpper());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Fma(Lanes256 a, Lanes256 b, Lanes256 c) => new(Vector256.MultiplyAddEstimate(a.v, b.v, c.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Select(Lanes256 mask, Lanes256 a, Lanes256 b) => new(Vector256.ConditionalSelect(mask.v, a.v, b.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 IfLess(Lanes256 a, Lanes256 b, Lanes256 then, Lanes256 otherwise) =>
        new(Vector256.ConditionalSelect(Vector256.LessThan(a.v, b.v), then.v, otherwise.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 LoadQuads(float* source, nint step) =>
        new(Vector128.Load(source).ToVector256Unsafe().WithUpper(Vector128.Load(source + step)));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 ZipLow(Lanes256 a, Lanes256 b) => new(Avx.UnpackLow(a.v, b.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 ZipHigh(Lanes256 a, Lanes256 b) => new(Avx.UnpackHigh(a.v, b.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 AddBits(Lanes256 a, Lanes256 b) => new((a.v.AsInt32() + b.v.AsInt32()).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 ShiftLeft(Lanes256 a, int count) => new((a.v.AsInt32() << count).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 ShiftRight(Lanes256 a, int count) => new((a.v.AsInt32() >>> count).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 IntegerToFloat(Lanes256 a) => new(Vector256.ConvertToSingle(a.v.AsInt32()));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Gather(float* table, Lanes256 places) =>
        new(Avx2.GatherVector256(table, Vector256.ConvertToInt32Native(places.v), sizeof(float)));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Lookup(float* table, Lanes256 places) => new(Avx.BlendVariable(
        Avx2.PermuteVar8x32(Vector256.Load(table), places.v.AsInt32()),
        Avx2.PermuteVar8x32(Vector256.Load(table + 8), places.v.AsInt32()), ShiftLeft(places, 28).v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 AddNeighbours(Lanes256 a, Lanes256 b) => new(Avx2.Permute4x64(
        (Avx.Shuffle(a.v, b.v, 0b10_00_10_00) + Avx.Shuffle(a.v, b.v, 0b11_01_11_01)).AsDouble(), 0b11_01_10_00).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static int Pack(Lanes256 mask, Lanes256 a, float* target)
    {
        int low = Lanes128.Pack(new(mask.v.GetLower()), new(a.v.GetLower()), target);
        return low + Lanes128.Pack(new(mask.v.GetUpper()), new(a.v.GetUpper()), target + low);
    }
}
