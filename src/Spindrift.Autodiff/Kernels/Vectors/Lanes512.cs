using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Spindrift.Autodiff.Kernels;

/// <summary>The lanes of AVX-512.</summary>
internal readonly unsafe struct Lanes512(Vector512<float> value) : ILanes<Lanes512>
{
    private readonly Vector512<float> v = value;

    public static int Count => Vector512<float>.Count;
    public static Lanes512 Indices { [MethodImpl(AggressiveInlining)] get => new(Vector512<float>.Indices); }

    [MethodImpl(AggressiveInlining)] public static implicit operator Lanes512(float value) => new(Vector512.Create(value));
    [MethodImpl(AggressiveInlining)] public static Lanes512 operator +(Lanes512 a, Lanes512 b) => new(a.v + b.v);
    [MethodImpl(AggressiveInlining)] public static Lanes512 operator -(Lanes512 a, Lanes512 b) => new(a.v - b.v);
    [MethodImpl(AggressiveInlining)] public static Lanes512 operator *(Lanes512 a, Lanes512 b) => new(a.v * b.v);
    [MethodImpl(AggressiveInlining)] public static Lanes512 operator /(Lanes512 a, Lanes512 b) => new(a.v / b.v);
    [MethodImpl(AggressiveInlining)] public static Lanes512 operator -(Lanes512 a) => new(-a.v);
    [MethodImpl(AggressiveInlining)] public static Lanes512 operator &(Lanes512 a, Lanes512 b) => new(a.v & b.v);
    [MethodImpl(AggressiveInlining)] public static Lanes512 operator ^(Lanes512 a, Lanes512 b) => new(a.v ^ b.v);
    [MethodImpl(AggressiveInlining)] public static Lanes512 Load(float* source) => new(Vector512.Load(source));
    [MethodImpl(AggressiveInlining)] public static void Store(Lanes512 a, float* target) => a.v.Store(target);
    [MethodImpl(AggressiveInlining)] public static Lanes512 Min(Lanes512 a, Lanes512 b) => new(Vector512.MinNative(a.v, b.v));
    [MethodImpl(AggressiveInlining)] public static Lanes512 Max(Lanes512 a, Lanes512 b) => new(Vector512.MaxNative(a.v, b.v));
    [MethodImpl(AggressiveInlining)] public static Lanes512 Abs(Lanes512 a) => new(Vector512.Abs(a.v));
    [MethodImpl(AggressiveInlining)] public static Lanes512 Sqrt(Lanes512 a) => new(Vector512.Sqrt(a.v));
    [MethodImpl(AggressiveInlining)] public static Lanes512 Round(Lanes512 a) => new(Vector512.Round(a.v));
    [MethodImpl(AggressiveInlining)] public static float Sum(Lanes512 a) => Vector128.Sum(FoldSum(a));
    [MethodImpl(AggressiveInlining)] public static bool Any(Lanes512 mask) => mask.v.ExtractMostSignificantBits() != 0;
    [MethodImpl(AggressiveInlining)] public static Lanes512 Less(Lanes512 a, Lanes512 b) => new(Vector512.LessThan(a.v, b.v));
    [MethodImpl(AggressiveInlining)] public static Lanes512 Bits(int value) => new(Vector512.Create(value).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Vector128<float> FoldSum(Lanes512 a) => Lanes256.FoldSum(new(a.v.GetLower() + a.v.GetUpper()));

    [MethodImpl(AggressiveInlining)]
    public static Vector128<float> FoldMax(Lanes512 a) =>
        Lanes256.FoldMax(new(Vector256.MaxNative(a.v.GetLower(), a.v.GetUpper())));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Fma(Lanes512 a, Lanes512 b, Lanes512 c) => new(Vector512.MultiplyAddEstimate(a.v, b.v, c.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Select(Lanes512 mask, Lanes512 a, Lanes512 b) => new(Vector512.ConditionalSelect(mask.v, a.v, b.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 IfLess(Lanes512 a, Lanes512 b, Lanes512 then, Lanes512 otherwise) =>
        new(Vector512.ConditionalSelect(Vector512.LessThan(a.v, b.v), then.v, otherwise.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 LoadQuads(float* source, nint step)
    {
        Vector512<float> quads = Avx512F.InsertVector128(Vector128.Load(source).ToVector256Unsafe().ToVector512Unsafe(),
            Vector128.Load(source + step), 1);
        quads = Avx512F.InsertVector128(quads, Vector128.Load(source + 2 * step), 2);
        return new(Avx512F.InsertVector128(quads, Vector128.Load(source + 3 * step), 3));
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 ZipLow(Lanes512 a, Lanes512 b) => new(Avx512F.UnpackLow(a.v, b.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 ZipHigh(Lanes512 a, Lanes512 b) => new(Avx512F.UnpackHigh(a.v, b.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 AddBits(Lanes512 a, Lanes512 b) => new((a.v.AsInt32() + b.v.AsInt32()).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 ShiftLeft(Lanes512 a, int count) => new((a.v.AsInt32() << count).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 ShiftRight(Lanes512 a, int count) => new((a.v.AsInt32() >>> count).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 IntegerToFloat(Lanes512 a) => new(Vector512.ConvertToSingle(a.v.AsInt32()));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Gather(float* table, Lanes512 places)
    {
        Vector512<int> at = Vector512.ConvertToInt32Native(places.v);
        return new(Vector512.Create(
            Avx2.GatherVector256(table, at.GetLower(), sizeof(float)),
            Avx2.GatherVector256(table, at.GetUpper(), sizeof(float))));
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Lookup(float* table, Lanes512 places) =>
        new(Avx512F.PermuteVar16x32(Vector512.Load(table), places.v.AsInt32()));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 AddNeighbours(Lanes512 a, Lanes512 b) => new(
        Avx512F.PermuteVar16x32x2(a.v, Vector512.CreateSequence(0, 2), b.v)
        + Avx512F.PermuteVar16x32x2(a.v, Vector512.CreateSequence(1, 2), b.v));

    [MethodImpl(AggressiveInlining)]
    public static int Pack(Lanes512 mask, Lanes512 a, float* target)
    {
        Avx512F.Compress(Vector512<float>.Zero, mask.v, a.v).Store(target);
        return (int)ulong.PopCount(mask.v.ExtractMostSignificantBits());
    }
}
