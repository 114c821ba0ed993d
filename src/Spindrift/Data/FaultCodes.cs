namespace Spindrift;

/// <summary>The values that loggers write in place of a reading.</summary>
internal static class FaultCodes
{
    /// <summary>Rows of nines, the ends of the wide integer types, and the huge values of instruments and netCDF.</summary>
    public static bool IsLikely(double value) => Math.Abs(value) switch
    {
        < 99 => false,
        99 or 99.9 or 99.99 => value < 0,
        999 or 999.9 or 999.99 or 999.25 or 9999 or 9999.9 or 9999.99 or 99999 or 99999.9 or 999999 or 9999999 => true,
        32767 or 32768 or 65535 or 2147483647 or 2147483648 or 4294967295 => true,
        var size => size >= 1e30,
    };

    /// <summary>Those, and the codes that are also ordinary numbers. It takes a whole column to tell which they are.</summary>
    public static bool IsPossible(double value) => IsLikely(value)
        || Math.Abs(value) is 9.9 or 9.99 or 9.999 or 99 or 99.9 or 99.99 or 99.999 or 999.999 or 127 or 128 or 255 or >= 1e20
        || (value < 0 && (value % 100 == 0 || value is -1 or -9 or -7999 or -6999));
}
