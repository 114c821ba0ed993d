using System.Text;

namespace Spindrift.IO;

/// <summary>Replaces a file whole or not at all.</summary>
internal static class AtomicFile
{
    /// <summary>Refuses a path that cannot be written, so that a long run can find out before it starts.</summary>
    public static void Check(string path)
    {
        string target = Resolve(path);
        if (IsDevice(target) || MayBePipe(target))
            return;
        using var trial = CreateBeside(target, path);
        trial.Dispose();
        File.Delete(trial.Name);
    }

    /// <summary>Whether the path is something like /dev/null, which has no folder to keep other files in.</summary>
    public static bool NamesDevice(string path) => IsDevice(Resolve(path));

    /// <summary>Whether writing to the target would replace the other path's file, by whatever links they reach it.</summary>
    public static bool Replaces(string target, string other) => !NamesDevice(target) && other.Length > 0 && string.Equals(
        RealPath(Path.GetFullPath(target), 0), RealPath(Path.GetFullPath(other), 0),
        OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase);

    /// <summary>Writes UTF-8 text as <see cref="Write"/> does bytes.</summary>
    public static void WriteText(string path, Action<TextWriter> write) => Write(path, stream =>
    {
        using var writer = new StreamWriter(stream, new UTF8Encoding(false), 1 << 16, leaveOpen: true) { NewLine = "\n" };
        write(writer);
    });

    /// <summary>
    /// Writes beside the target, flushes to disk and renames. A link keeps pointing at the new file; a device or a pipe is
    /// written directly. A bad path throws <see cref="InputException"/>, and a failed write a one-line <see cref="IOException"/>.
    /// </summary>
    public static void Write(string path, Action<Stream> write)
    {
        string target = Resolve(path);
        try
        {
            using var existing = IsDevice(target) || MayBePipe(target) ? OpenExisting(target) : null;
            if (existing is not null && (IsDevice(target) || !existing.CanSeek))
                write(existing);
            else
                Replace(target, path, write);
        }
        // One with a cause has been put into words already, for another output that was written meanwhile.
        catch (Exception error) when (error is IOException { InnerException: null } or UnauthorizedAccessException
            || IsTooLarge(error))
        {
            string reason = IsTooLarge(error) ? "it is larger than the system allows" : error.Message.Split(" : ")[0];
            string message = $"{path} could not be written: {reason}. Free some space, or write somewhere else.";
            throw new IOException(UserText.Clean(message), error);
        }
    }

    // This is how .NET reports a limit on a file's size.
    private static bool IsTooLarge(Exception error) =>
        error is ArgumentOutOfRangeException && error.Message.Contains("file system", StringComparison.Ordinal);

    // Opening standard output by name would start again at the top of a file that it is redirected to.
    private static Stream OpenExisting(string target) => target switch
    {
        "/dev/stdout" => Console.OpenStandardOutput(),
        "/dev/stderr" => Console.OpenStandardError(),
        _ => new FileStream(target, FileMode.Open, FileAccess.Write, FileShare.ReadWrite),
    };

    private static void Replace(string target, string path, Action<Stream> write)
    {
        var file = CreateBeside(target, path);
        try
        {
            using (file)
            {
                if (!OperatingSystem.IsWindows() && File.Exists(target))
                    File.SetUnixFileMode(file.SafeFileHandle, File.GetUnixFileMode(target));
                write(file);
                file.Flush(flushToDisk: true);
            }
            File.Move(file.Name, target, overwrite: true);
        }
        finally
        {
            File.Delete(file.Name);
        }
    }

    private static FileStream CreateBeside(string target, string path)
    {
        string folder = Path.GetDirectoryName(target)!;
        if (!Directory.Exists(folder))
            throw UserText.Error($"{path} cannot be written: there is no folder {folder}. Create it, or choose another path.");
        if (File.Exists(target) && new FileInfo(target).IsReadOnly)
            throw UserText.Error($"{path} is read-only. Make it writable, or choose another path.");
        try
        {
            string name = Path.Combine(folder, $".spindrift-{Path.GetRandomFileName()}.tmp");
            return new FileStream(name, FileMode.CreateNew, FileAccess.Write);
        }
        catch (Exception error) when (error is UnauthorizedAccessException or FileNotFoundException)
        {
            throw UserText.Error($"{path} cannot be written: {folder} takes no new files. Choose another folder.", error);
        }
    }

    private static string Resolve(string path)
    {
        try
        {
            string full = Path.GetFullPath(path);
            if (Directory.Exists(full) || Path.EndsInDirectorySeparator(full))
                throw UserText.Error($"{path} is a folder. Name a file in it.");
            // Link by link, because /dev/stdout is itself a link, and to something that has no path.
            for (int hops = 0; !IsDevice(full) && new FileInfo(full).LinkTarget is not null; hops++)
            {
                if (hops == 40)
                    throw UserText.Error($"{path} is a link that leads in a circle. Remove it, or choose another path.");
                full = File.ResolveLinkTarget(full, returnFinalTarget: false)!.FullName;
            }
            return full;
        }
        catch (Exception error) when (error is ArgumentException or PathTooLongException)
        {
            throw UserText.Error($"{UserText.Quote(path)} is not a file name. Choose another path.", error);
        }
    }

    private static string RealPath(string full, int hops)
    {
        if (Path.GetDirectoryName(full) is not { } parent || hops > 40)
            return full;
        string folder = RealPath(parent, hops), path = Path.Join(folder, Path.GetFileName(full));
        return new FileInfo(path).LinkTarget is { } link ? RealPath(Path.GetFullPath(link, folder), hops + 1) : path;
    }

    private static bool IsDevice(string path) =>
        Path.GetDirectoryName(path) is "/dev" or "/dev/fd" or "/dev/pts" or "/proc/self/fd"
        || path.StartsWith(@"\\.\", StringComparison.Ordinal);

    // .NET does not report a file's type, but a named pipe has no length and, once opened, cannot seek.
    private static bool MayBePipe(string path) =>
        !OperatingSystem.IsWindows() && new FileInfo(path) is { Exists: true, Length: 0, IsReadOnly: false };
}
