using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Unicode;

namespace Spindrift.IO;

/// <summary>Lines of text in any encoding and with any line ending. It never waits for input past the end of a line.</summary>
/// <param name="reader">The text. It stays the caller's.</param>
/// <param name="name">What messages call it.</param>
/// <param name="undecoded">Whether each character is one byte of an encoding that is not yet known.</param>
/// <param name="owned">What to dispose with the table.</param>
internal sealed class TextTable(TextReader reader, string name, bool undecoded = false, IDisposable? owned = null) : Table(name)
{
    private char[] letters = new char[256];
    private long number;
    private bool afterReturn;

    public override bool HasTypedCells => false;

    /// <summary>Opens the text that begins with <paramref name="start"/> and goes on in <paramref name="rest"/>.</summary>
    public static Table From(byte[] start, Stream rest, string name, ReadOptions options, IDisposable? owned)
    {
        var named = options.Encoding is null ? null : Named(options.Encoding);
        var encoding = start switch
        {
            [0xEF, 0xBB, 0xBF, ..] => new UTF8Encoding(false),
            [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, ..] => new UTF32Encoding(false, false),
            [0, 0, 0xFE, 0xFF, ..] or [0, 0, 0, not 0, ..] => new UTF32Encoding(true, false),
            [0xFF, 0xFE, ..] => new UnicodeEncoding(false, false),
            [0xFE, 0xFF, ..] => new UnicodeEncoding(true, false),
            _ when named is not null => named,
            [not 0, 0, ..] or [_, _, not 0, 0, ..] => new UnicodeEncoding(false, false),
            [0, not 0, ..] or [_, _, 0, not 0, ..] => new UnicodeEncoding(true, false),
            _ => null,
        };
        var reader = new StreamReader(new PaddedStream(start, rest), encoding ?? Encoding.Latin1, false, 1 << 14);
        return new TextTable(reader, name, encoding is null, owned);
    }

    public override Line? Read()
    {
        int length = 0, next;
        while ((next = reader.Read()) >= 0)
        {
            bool secondHalf = afterReturn && next == '\n';
            afterReturn = next == '\r';
            if (secondHalf)
                continue;
            if (next is '\r' or '\n')
                break;
            if (next == 0)
                throw Error(number + 1, "this is not text. Save the table as CSV, xlsx or Parquet, or give --encoding.");
            if (length == Limits.LineLength)
                throw Error(number + 1, $"past the limit of {UserText.Count(length, "character")}. Put each row on a line.");
            if (length == letters.Length)
                Array.Resize(ref letters, 2 * length);
            letters[length++] = (char)next;
        }
        if (next < 0 && length == 0)
            return null;
        number++;
        string text = new(letters, 0, length);
        // Joined files have byte-order marks in the middle, and DOS ends a file with Ctrl-Z.
        return new(number, (undecoded && !Ascii.IsValid(text) ? Decode(text) : text).TrimStart('\uFEFF').TrimEnd('\u001A'));
    }

    public override void Dispose() => owned?.Dispose();

    private string Decode(string text)
    {
        byte[] bytes = Encoding.Latin1.GetBytes(text);
        if (Utf8.IsValid(bytes))
            return Encoding.UTF8.GetString(bytes);
        Note("the text is not UTF-8 and was read as Windows-1252. If names look wrong, give --encoding.");
        // Letter by letter, so that a stray byte does not change a label elsewhere on its line and so split a series.
        var legacy = Named("1252");
        var decoded = new StringBuilder();
        for (int at = 0, used; at < bytes.Length; at += used)
        {
            bool valid = Rune.DecodeFromUtf8(bytes.AsSpan(at), out var rune, out used) == OperationStatus.Done;
            decoded.Append(valid ? rune.ToString() : legacy.GetString(bytes, at, used));
        }
        return decoded.ToString();
    }

    private static Encoding Named(string encoding)
    {
        try
        {
            string digits = encoding.StartsWith("cp", StringComparison.OrdinalIgnoreCase) ? encoding[2..] : encoding;
            return int.TryParse(digits, CultureInfo.InvariantCulture, out int page)
                ? CodePagesEncodingProvider.Instance.GetEncoding(page) ?? Encoding.GetEncoding(page)
                : CodePagesEncodingProvider.Instance.GetEncoding(encoding)
                    ?? Encoding.GetEncoding(encoding.Equals("utf8", StringComparison.OrdinalIgnoreCase) ? "utf-8" : encoding);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw UserText.Error($"--encoding {UserText.Quote(encoding)} is unknown. Try utf-8, utf-16 or windows-1252.", error);
        }
    }
}
