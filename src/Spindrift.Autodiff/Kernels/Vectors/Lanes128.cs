using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Spindrift.Autodiff.Kernels;

/// <summary>The lanes of Arm NEON or SSE.</summary>
internal readonly unsafe struct Lanes128(Vector128<float> value) : ILanes<Lanes128>
{
    private readonly Vector128<float> v = value;

    public static int Count => Vector128<float>.Count;
    public static Lanes128 Indices { [MethodImpl(AggressiveInlining)] get => new(Vector128<float>.Indices); }

    [MethodImpl(AggressiveInlining)] public static implicit operator Lanes128(float value) => new(Vector128.Create(value));
    [MethodImpl(AggressiveInlining)] public static Lanes128 operator +(Lanes128 a, Lanes128 b) => new(a.v + b.v);
    [MethodImpl(AggressiveInlining)] public static Lanes128 operator -(Lanes128 a, Lanes128 b) => new(a.v - b.v);
    [MethodImpl(AggressiveInlining)] public static Lanes128 operator *(Lanes128 a, Lanes128 b) => new(a.v * b.v);
    [MethodImpl(AggressiveInlining)] public static Lanes128 operator /(Lanes128 a, Lanes128 b) => new(a.v / b.v);
    [MethodImpl(AggressiveInlining)] public static Lanes128 operator -(Lanes128 a) => new(-a.v);
    [MethodImpl(AggressiveInlining)] public static Lanes128 operator &(Lanes128 a, Lanes128 b) => new(a.v & b.v);
    [MethodImpl(AggressiveInlining)] public static Lanes128 operator ^(Lanes128 a, Lanes128 b) => new(a.v ^ b.v);
    [MethodImpl(AggressiveInlining)] public static Lanes128 Load(float* source) => new(Vector128.Load(source));
    [MethodImpl(AggressiveInlining)] public static void Store(Lanes128 a, float* target) => a.v.Store(target);
    [MethodImpl(AggressiveInlining)] public static Lanes128 Min(Lanes128 a, Lanes128 b) => new(Vector128.MinNative(a.v, b.v));
    [MethodImpl(AggressiveInlining)] public static Lanes128 Max(Lanes128 a, Lanes128 b) => new(Vector128.MaxNative(a.v, b.v));
    [MethodImpl(AggressiveInlining)] public static Lanes128 Abs(Lanes128 a) => new(Vector128.Abs(a.v));
    [MethodImpl(AggressiveInlining)] public static Lanes128 Sqrt(Lanes128 a) => new(Vector128.Sqrt(a.v));
    [MethodImpl(AggressiveInlining)] public static Lanes128 Round(Lanes128 a) => new(Vector128.Round(a.v));
    [MethodImpl(AggressiveInlining)] public static float Sum(Lanes128 a) => Vector128.Sum(FoldSum(a));
    [MethodImpl(AggressiveInlining)] public static bool Any(Lanes128 mask) => mask.v.ExtractMostSignificantBits() != 0;
    [MethodImpl(AggressiveInlining)] public static Lanes128 Less(Lanes128 a, Lanes128 b) => new(Vector128.LessThan(a.v, b.v));
    [MethodImpl(AggressiveInlining)] public static Lanes128 Bits(int value) => new(Vector128.Create(value).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Vector128<float> FoldSum(Lanes128 a) => a.v;

    [MethodImpl(AggressiveInlining)]
    public static Vector128<float> FoldMax(Lanes128 a) => a.v;

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Fma(Lanes128 a, Lanes128 b, Lanes128 c) => new(Vector128.MultiplyAddEstimate(a.v, b.v, c.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Select(Lanes128 mask, Lanes128 a, Lanes128 b) => new(Vector128.ConditionalSelect(mask.v, a.v, b.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 IfLess(Lanes128 a, Lanes128 b, Lanes128 then, Lanes128 otherwise) =>
        new(Vector128.ConditionalSelect(Vector128.LessThan(a.v, b.v), then.v, otherwise.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 LoadQuads(float* source, nint step) => Load(source);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 ZipLow(Lanes128 a, Lanes128 b) => new(Sse.IsSupported ? Sse.UnpackLow(a.v, b.v)
        : AdvSimd.Arm64.IsSupported ? AdvSimd.Arm64.ZipLow(a.v, b.v)
        : Vector128.Create(a.v[0], b.v[0], a.v[1], b.v[1]));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 ZipHigh(Lanes128 a, Lanes128 b) => new(Sse.IsSupported ? Sse.UnpackHigh(a.v, b.v)
        : AdvSimd.Arm64.IsSupported ? AdvSimd.Arm64.ZipHigh(a.v, b.v)
        : Vector128.Create(a.v[2], b.v[2], a.v[3], b.v[3]));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 AddBits(Lanes128 a, Lanes128 b) => new((a.v.AsInt32() + b.v.AsInt32()).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 ShiftLeft(Lanes128 a, int count) => new((a.v.AsInt32() << count).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 ShiftRight(Lanes128 a, int count) => new((a.v.AsInt32() >>> count).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 IntegerToFloat(Lanes128 a) => new(Vector128.ConvertToSingle(a.v.AsInt32()));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Gather(float* table, Lanes128 places) => new(Gather(table, Vector128.ConvertToInt32Native(places.v)));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Lookup(float* table, Lanes128 places) => new(Gather(table, places.v.AsInt32()));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 AddNeighbours(Lanes128 a, Lanes128 b) => new(Simd.AddPairs(a.v, b.v));

    [MethodImpl(AggressiveInlining)]
    public static int Pack(Lanes128 mask, Lanes128 a, float* target)
    {
        // For each of the sixteen masks, two bits a lane say where it comes from.
        ReadOnlySpan<byte> orders = [0, 0, 1, 4, 2, 8, 9, 36, 3, 12, 13, 52, 14, 56, 57, 228];
        uint bits = mask.v.ExtractMostSignificantBits();
        Vector128<int> from = (Vector128.Create<int>(orders[(int)bits]) * Vector128.Create(64, 16, 4, 1)) >> 6;
        Vector128.ShuffleNative(a.v, from & Vector128.Create(3)).Store(target);
        return (int)uint.PopCount(bits);
    }

    [MethodImpl(AggressiveInlining)]
    private static Vector128<float> Gather(float* table, Vector128<int> at) =>
        Vector128.Create(table[at[0]], table[at[1]], table[at[2]], table[at[3]]);
}
