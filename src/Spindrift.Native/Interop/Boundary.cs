using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace Spindrift.Native;

/// <summary>Checks what comes in from C, holds what goes out, and stops exceptions, which would end the host.</summary>
internal static unsafe class Boundary
{
    [ThreadStatic]
    private static byte[]? error, text;

    public static byte* LastError => Address(error ??= Pinned(""));

    public static Status Guard(Action work)
    {
        try
        {
            work();
            return Status.Ok;
        }
        catch (Exception failure)
        {
            return Explain(failure);
        }
    }

    public static Status Explain(Exception failure)
    {
        (FailureKind kind, string? message) = Failure.Of(failure);
        error = Pinned(failure is CallException ? failure.Message : message ?? "The job was stopped.");
        return failure is CallException ? Status.BadCall
            : kind switch { FailureKind.BadInput => Status.BadInput, FailureKind.Stopped => Status.Stopped, _ => Status.Failed };
    }

    /// <summary>The place for a result, cleared so that a failure leaves nothing stale there.</summary>
    public static ref T Out<T>(T* place, [CallerArgumentExpression(nameof(place))] string name = "")
        where T : unmanaged
    {
        *NotNull(place, name) = default;
        return ref *place;
    }

    public static T* NotNull<T>(T* pointer, [CallerArgumentExpression(nameof(pointer))] string name = "")
        where T : unmanaged => pointer is null ? throw new CallException($"'{name}' is NULL. Give it an address.") : pointer;

    public static Span<T> Values<T>(T* first, nuint count, [CallerArgumentExpression(nameof(first))] string name = "")
        where T : unmanaged => count == 0 ? default
        : count <= Limits.ModelBytes ? new Span<T>(NotNull(first, name), (int)count)
        : throw new CallException($"'{name}' is said to hold {count} values, which is past every limit. Check its size.");

    /// <summary>Values whose number is known, so that no memory is touched unless the caller agrees.</summary>
    public static Span<T> Exactly<T>(
        int wanted, T* first, nuint count, [CallerArgumentExpression(nameof(first))] string name = "")
        where T : unmanaged => count == (nuint)wanted
        ? Values(first, count, name)
        : throw new CallException($"'{name}' has {count} value{(count == 1 ? "" : "s")}. Give {wanted}.");

    public static string Text(byte* start, [CallerArgumentExpression(nameof(start))] string name = "") =>
        Marshal.PtrToStringUTF8((nint)NotNull(start, name))!;

    /// <summary>A list that ends with NULL. NULL itself is an empty one.</summary>
    public static List<string> Words(byte** list)
    {
        List<string> words = [];
        for (; list is not null && *list is not null; list++)
            words.Add(Text(*list));
        return words;
    }

    /// <summary>Text that stays valid until this thread is lent another.</summary>
    public static nint Lend(string words) => (nint)Address(text = Pinned(words));

    public static nint LendLines(IEnumerable<string> lines) =>
        Lend(string.Concat(lines.Select(line => UserText.Clean(line) + "\n")));

    /// <summary>UTF-8 with a zero at its end, which the collector never moves.</summary>
    public static byte[] Pinned(string words)
    {
        byte[] bytes = GC.AllocateArray<byte>(Encoding.UTF8.GetByteCount(words) + 1, pinned: true);
        Encoding.UTF8.GetBytes(words, bytes);
        return bytes;
    }

    public static byte* Address(byte[] pinned) => (byte*)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(pinned));
}
