namespace Spindrift.IO;

/// <summary>The file beside a model that lets its training go on after an interruption or a kill.</summary>
internal sealed class Checkpoint(string path, string fingerprint, WarningLog warnings)
{
    private bool hasSaved, hasResumed;

    /// <summary>Null for a device, which has no folder to keep one in.</summary>
    public static string? PathFor(string model) => AtomicFile.NamesDevice(model) ? null : model + ".checkpoint";

    /// <summary>Whether this run began afresh and has written the file.</summary>
    public bool IsOwn => hasSaved && !hasResumed;

    /// <summary>Only the team's leader touches the file. The others get its stages from there.</summary>
    public Journal Open(bool resume, TimeSpan interval, Team team) =>
        new(team.Share(team.Leads ? Earlier(resume) : null)!, team.Leads ? Save : _ => { }, interval)
        {
            Outdated = stages => warnings.Add(
                $"{path} was made by another version of Spindrift, so these stages are done again: {UserText.List(stages)}."),
        };

    public void Remove() => File.Delete(path);

    private StageState[] Earlier(bool resume)
    {
        bool exists = File.Exists(path);
        // A run that was killed before its first save has lost nothing by starting again.
        if (resume != exists)
        {
            warnings.Add(resume
                ? $"there is no {path}, so training starts from the beginning."
                : $"{path} holds an unfinished run, which this one replaces. --resume would continue it.");
        }
        hasResumed = resume && exists;
        return hasResumed ? CheckpointFile.Load(path, fingerprint) : [];
    }

    // The run itself may still end well, once there is space again.
    private void Save(IReadOnlyList<StageState> stages)
    {
        try
        {
            CheckpointFile.Save(path, fingerprint, stages);
            hasSaved = true;
        }
        catch (Exception error) when (error is IOException or InputException)
        {
            warnings.Add(error.Message);
        }
    }
}
