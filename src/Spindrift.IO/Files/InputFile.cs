namespace Spindrift.IO;

/// <summary>Opens a user's file, and says in one line why it cannot.</summary>
internal static class InputFile
{
    public static FileStream Open(string path)
    {
        if (Directory.Exists(path))
            throw UserText.Error($"{path} is a folder. Name a file in it.");
        try
        {
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            throw UserText.Error($"There is no file '{path}'. Check the path.", error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw UserText.Error($"{path} cannot be opened: {error.Message} Check its permissions.", error);
        }
    }

    /// <summary>A folder's own files in order of name, without those that are hidden or empty.</summary>
    public static string[] InFolder(string path)
    {
        try
        {
            return [.. Directory.GetFiles(path, "*", new EnumerationOptions { IgnoreInaccessible = false })
                .Where(file => new FileInfo(file).Length > 0).Order(StringComparer.Ordinal)];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw UserText.Error($"{path} cannot be listed: {error.Message} Check its permissions.", error);
        }
    }

    /// <summary>Opens a file whose format needs random access.</summary>
    public static FileStream OpenSeekable(string path)
    {
        var file = Open(path);
        if (file.CanSeek)
            return file;
        file.Dispose();
        throw UserText.Error($"{path} is a pipe, and this format cannot be read from one. Save it to a file first.");
    }

    /// <summary>Runs a reader whose errors do not know which file they are about.</summary>
    public static T Naming<T>(string name, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InputException error)
        {
            throw UserText.Error($"{name}: {error.Message}", error);
        }
    }

    /// <summary>Runs another library's decoder, which may answer damaged input with any exception at all.</summary>
    public static T Decode<T>(string name, string format, Func<T> decode)
    {
        try
        {
            return decode();
        }
        catch (Exception error) when (error is not InputException)
        {
            string reason = UserText.Quote(error.Message);
            throw UserText.Error($"{name} is damaged or is not {format} ({reason}). Save it again.", error);
        }
    }
}
