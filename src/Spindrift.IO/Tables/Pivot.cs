namespace Spindrift.IO;

/// <summary>A table with a reading a row: which of the wanted names each sensor in its key column stands for.</summary>
internal sealed class Pivot
{
    private readonly Dictionary<string, int[]> slots = [];
    private readonly string[] wanted;
    private readonly string key;

    /// <param name="lines">The table.</param>
    /// <param name="sensors">Every sensor that it names, or null for a pipe.</param>
    /// <param name="options">Says which names a model remembers.</param>
    public Pivot(DataLines lines, List<string>? sensors, ReadOptions options)
    {
        var map = lines.Map;
        (Sensors, Columns) = (sensors, map.Columns);
        key = UserText.Quote(map.Header[map.Key]);
        int[] observations = map.Observations;
        if (Columns.Observations.Count == 0 && Columns.Images is null && !options.Remembered.HasFlag(ColumnParts.Observations))
        {
            string[] taken = [.. Columns.States, .. Columns.Actions];
            var rest = sensors?.FindAll(sensor => ColumnNames.Matches(taken, sensor).Count == 0);
            Columns = Columns with
            {
                Observations = rest is [_, ..] || options.TableName is not null
                    ? rest ?? []
                    : throw UserText.Error($"{lines.Table.Name}: no observations are named. Give --obs with sensors of {key}."),
            };
            observations = [.. Columns.Observations.Select(_ => -1)];
        }

        int[] columns = [.. observations, .. map.Actions, .. map.States];
        string[] names = [.. Columns.Observations, .. Columns.Actions, .. Columns.States];
        wanted = new string[names.Length];
        int inputs = names.Length - Columns.States.Count;
        bool remembersStates = options.Remembered.HasFlag(ColumnParts.States);
        for (int slot = 0; slot < names.Length; slot++)
        {
            string name = ColumnNames.Within(options.TableName, names[slot]);
            bool isOptional = slot >= inputs && remembersStates;
            wanted[slot] = columns[slot] >= 0 ? ""
                : sensors is null ? (isOptional ? "" : name)
                : ColumnNames.Matches(sensors, name) is [var match, ..] ? sensors[match] : "";
            if (columns[slot] >= 0 || wanted[slot] != "" || isOptional)
                continue;
            // A sensor that a model knows may well be silent for a whole recording.
            bool mayBeSilent = slot < observations.Length && options.Remembered.HasFlag(ColumnParts.Observations);
            if (mayBeSilent && Columns.Observations.Any(other => ColumnNames.Matches(sensors!, other).Count > 0))
            {
                Silent.Add(slot);
            }
            else if (options.TableName is null)
            {
                throw UserText.Error($"{lines.Table.Name}: {UserText.Quote(name)} is neither a column nor a sensor in {key}. "
                    + (sensors is [_, ..] ? $"Name one of {UserText.List(sensors)}." : "That column is empty; check --pivot."));
            }
        }
        if (Silent.Count > 0 && options.TableName is null)
            lines.Table.Note($"column {key} never names {UserText.List(Silent.ConvertAll(slot => names[slot]))}.");
    }

    /// <summary>The columns, with every sensor as an observation where none was named.</summary>
    public Columns Columns { get; }

    public List<string>? Sensors { get; }

    /// <summary>The observations that a model remembers and no row reads.</summary>
    public List<int> Silent { get; } = [];

    /// <summary>The sensors that a file names, sorted, so that their order does not depend on which spoke first.</summary>
    public static List<string> SensorsIn(DataLines lines)
    {
        var sensors = new HashSet<string>();
        while (lines.Read(out long line) is { } cells)
        {
            if (sensors.Add(cells[lines.Map.Key]) && sensors.Count > Limits.Columns)
                throw lines.Table.Error(line, $"past the limit of {UserText.Count(Limits.Columns, "sensor")}. Check --pivot.");
        }
        return [.. sensors.Where(sensor => sensor.Length > 0).Order(StringComparer.Ordinal)];
    }

    /// <summary>After the last row, names the sensors that were passed over, and those that a pipe never gave.</summary>
    public void Report(Table table)
    {
        if (slots.Where(sensor => sensor.Value.Length == 0).Select(sensor => sensor.Key).ToList() is [_, ..] others)
            table.Note($"column {key} also names {UserText.List(others)}, whose readings are not used.");
        int[] heard = [.. slots.Values.SelectMany(each => each)];
        string[] unheard = [.. wanted.Where((name, slot) => name != "" && !heard.Contains(slot))];
        if (unheard.Length > 0 && slots.Count < Limits.Columns)
            table.Note($"column {key} never names {UserText.List(unheard)}.");
    }

    public bool Supplies(int slot) => wanted[slot] != "";

    /// <summary>The places among the observations, actions and states that take the sensor's reading.</summary>
    public int[] SlotsOf(string sensor)
    {
        if (slots.TryGetValue(sensor, out int[]? found))
            return found;
        found = [.. ColumnNames.Matches(wanted, sensor)];
        if (slots.Count < Limits.Columns)
            slots[sensor] = found;
        return found;
    }
}
