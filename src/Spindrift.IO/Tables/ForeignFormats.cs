using System.Text;
using System.Text.RegularExpressions;

namespace Spindrift.IO;

/// <summary>Recognises formats that are not read by their first bytes, and says how to make a table of each.</summary>
internal static class ForeignFormats
{
    /// <summary>How many bytes are enough to tell.</summary>
    public const int Start = 1024;

    private const string Xml = @"\A(\xEF\xBB\xBF)?\s*(<[?!][^>]*>\s*)*<";
    private const string Folder = "then give the folder of tables";

    // Patterns match the bytes as Latin-1. The first that fits names the file.
    private static readonly (string Pattern, string Kind, string Remedy)[] Known =
    [
        (@"\A#ROSBAG V", "a ROS 1 bag", $"Export each topic with `rostopic echo -b FILE -p /TOPIC > TOPIC.csv`, {Folder}"),
        (@"\A\x89MCAP", "an MCAP file, such as a ROS 2 bag", "Open it in PlotJuggler or Foxglove, and export its topics as CSV"),
        (@"\Arosbag2_bagfile_information:", "the index of a ROS 2 bag", "Open it in PlotJuggler, and export its topics as CSV"),
        (@"\ASQLite format 3\x00", "an SQLite database, such as a ROS 2 bag",
            "Export a bag's topics as CSV with PlotJuggler, or a table with `sqlite3 -header -csv FILE 'select * from TABLE'`"),
        (@"\AULog\x01\x12\x35", "a PX4 ULog file", $"Convert it with pyulog's `ulog2csv -o FOLDER FILE`, {Folder}"),
        (@"\A\xA3\x95\x80", "an ArduPilot DataFlash log", "Convert it with `mavlogdump.py --format csv --types GPS FILE`"),
        (@"\AH Product:Blackbox", "a Betaflight blackbox log", "Convert it with `blackbox_decode FILE`"),
        (Xml + @"gpx\b", "a GPX track", Babel("gpx")),
        (Xml + @"kml\b", "a KML file", Babel("kml")),
        (Xml + @"TrainingCenterDatabase\b", "a TCX activity", Babel("gtrnctr")),
        (@"\A[\x0C\x0E].{7}\.FIT", "a Garmin FIT activity", Babel("garmin_fit")),
        (@"\A\xB5\x62[\x01-\x29]", "a u-blox UBX log", "Export it as CSV with u-center, or decode it with pyubx2"),
        // A capture may start in the middle of a sentence.
        (@"(\A|\n)[$!](G[ABILNPQ]|BD|AI|II)[A-Z]{3},[^\n]*(\*[0-9A-Fa-f]{2}|\n\$G[A-Z]{4},)", "an NMEA 0183 log", Babel("nmea")),
        (@"\A[^\n]{60}RINEX VERSION", "a RINEX file", "Compute positions from it with RTKLIB's `rnx2rtkp`"),
        (@"\A(MDF|UnFinMF) +\d", "an ASAM MDF file", "Convert it with asammdf: `MDF(FILE).export(\"csv\")`"),
        (@"\ALOGG\x90\x00", "a Vector BLF log", "Decode its CAN frames with python-can and cantools, and save them as CSV"),
        (@"\ATDSm.\x00", "a LabVIEW TDMS file", "Convert it with npTDMS: `TdmsFile.read(FILE).as_dataframe().to_csv(OUT)`"),
        (@"\A""TOB[123]""", "a Campbell Scientific binary table", "Convert it to TOA5 with CardConvert"),
        (@"\A\x89HDF\r\n", "an HDF5 or NetCDF-4 file", "Read it with h5py or xarray, and save the columns as CSV or Parquet"),
        (@"\ACDF[\x01\x02\x05]", "a NetCDF file", "Convert it with xarray: `open_dataset(FILE).to_dataframe().to_csv(OUT)`"),
        (@"\A(ARROW1\x00|FEA1)", "an Arrow or Feather file", Pandas("feather")),
        (@"\A\x80[\x02-\x05]", "a Python pickle", Pandas("pickle")),
        (@"\A(RD[AX][23]\n|X\n\x00\x00\x00[\x02\x03])", "an R data file", "Load it in R, and save it with `write.csv`"),
        (@"\A(# Created by Octave[^\n]*\n# name:|Octave-1-[LB])", "in Octave's own format", "Save it with `save -v7`"),
        (@"\A([\x00\x01\x0A\x14\x1E\x28\x32\x33]\x00{3}.{8}[\x00\x01]\x00{3}[\x02-\x40]\x00{3}"
            + @"|\x00\x00[\x03\x04].{9}\x00{3}[\x00\x01]\x00{3}[\x02-\x40])[A-Za-z]\w*\x00",
            "a MATLAB file of version 4", "Load it in MATLAB or Octave, and save it with `save -v7`"),
        (@"\ARIFF.{4}WAVE", "a WAV recording", "Convert it with `sox FILE -t dat OUT`"),
        (@"\A(\x89PNG|\xFF\xD8\xFF)", "an image", "Give a table with a column of image paths, and name that with --images"),
        (@"\A(.{4}ftyp|RIFF.{4}AVI |\x1A\x45\xDF\xA3)", "a video",
            "Save its frames with `ffmpeg -i FILE %06d.png`, list them in a table, and give --images"),
        (@"\A%PDF-", "a PDF document", "Copy its table into a spreadsheet, and save that"),
        (@"\A(BZh[1-9]1AY|\xFD7zXZ|\x28\xB5\x2F\xFD|\x04\x22\x4D\x18|7z\xBC\xAF|Rar!\x1A|.{257}ustar)",
            "a bzip2, xz, Zstandard, LZ4, 7z, RAR or tar archive", "Unpack it first"),
        (Xml + @"(?i:html)\b", "a web page", "Download the data itself, not the page that shows it"),
        (Xml + @"[A-Za-z][^>]*>\s*<|\A(\xEF\xBB\xBF)?<\?xml", "XML", Pandas("xml")),
        (@"\A(\xEF\xBB\xBF)?\s*(\[\s*)?\{\s*""[^""\n]*""\s*:", "JSON", Pandas("json") + " (with lines=True for JSON Lines)"),
    ];

    /// <summary>
    /// What a search for the header finds, unless that is nothing plain and the file starts as another format does.
    /// A table may have anything for a title, so a line with the wanted names outweighs the first bytes.
    /// </summary>
    public static T Unless<T>(Table table, Func<T> search, Func<T, bool> isPlain)
    {
        T found;
        try
        {
            found = search();
        }
        catch (InputException) when (Recognise(table) is { } named)
        {
            throw named;
        }
        return isPlain(found) || Recognise(table) is not { } foreign ? found : throw foreign;
    }

    private static InputException? Recognise(Table table)
    {
        string text = Encoding.Latin1.GetString(table.Start);
        foreach (var (pattern, kind, remedy) in Known)
        {
            if (Regex.IsMatch(text, pattern, RegexOptions.Singleline))
                return UserText.Error($"{table.Name} is {kind}, which Spindrift does not read as a table. {remedy}.");
        }
        return null;
    }

    private static string Babel(string format) => $"Convert it with `gpsbabel -t -i {format} -f FILE -o unicsv -F track.csv`";

    private static string Pandas(string format) => $"Convert it with pandas: `read_{format}(FILE).to_csv(OUT)`";
}
