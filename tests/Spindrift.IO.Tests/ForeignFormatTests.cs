using System.Text;

namespace Spindrift.IO.Tests;

public class ForeignFormatTests
{
    private const string Fix = "$GPGGA,123519,4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,*47\r\n";

    [Theory]
    [InlineData("<?xml version=\"1.0\"?>\n<!-- A walk -->\n<gpx version=\"1.1\">\n<trk>\n", "a GPX track|gpsbabel -t -i gpx")]
    [InlineData("<kml xmlns=\"x\"><Document>", "a KML file")]
    [InlineData(Fix + Fix + Fix, "NMEA|gpsbabel -t -i nmea")]
    [InlineData("1.000,E*6A\r\n" + Fix, "NMEA")]
    [InlineData("#ROSBAG V2.0\nE\0\0\0", "a ROS 1 bag|rostopic")]
    [InlineData("\u0089MCAP0\r\n\u0001\0", "MCAP|ROS 2")]
    [InlineData("SQLite format 3\0\u0010\0", "ROS 2 bag|sqlite3")]
    [InlineData("ULog\u0001\u00125\u0001\0\0", "ULog|ulog2csv")]
    [InlineData("\u00A3\u0095\u0080\u0080YFMT\0", "ArduPilot")]
    [InlineData("\u000E\u0010\u0001\u0008\0\0\0\0.FIT", "FIT")]
    [InlineData("\u0089HDF\r\n\u001A\n\0", "HDF5|h5py")]
    [InlineData("ARROW1\0\0", "Feather")]
    [InlineData("\u00FD7zXZ\0", "Unpack")]
    [InlineData("{\"a\": 1, \"b\": 2}\n{\"a\": 3, \"b\": 4}\n", "JSON|read_json")]
    [InlineData("<!DOCTYPE html>\n<html>", "web page")]
    [InlineData("# Created by Octave 8\n# name: a\n# type: matrix\n 1.5 2\n", "Octave|-v7")]
    public void A_format_that_is_not_read_is_named(string start, string parts)
    {
        byte[] bytes = Encoding.Latin1.GetBytes(start);
        Given.AssertRefused(() => Given.Read(bytes), "data.csv is |" + parts);
        Given.AssertRefused(() => Given.Read(bytes, "obs=2"), parts);
    }

    [Fact]
    public void It_is_named_inside_gzip() => Given.AssertRefused(() => Given.Read(TableTests.Gzip(Fix)), "NMEA");

    [Theory]
    [InlineData("{\"device\": \"logger\"}\na,b\n1,2\n")]
    [InlineData(Fix + "a,b\n1,2\n")]
    public void A_table_behind_such_a_title_is_still_read(string text) =>
        Assert.Equal("1 2", Given.Observations(Given.Read(text)));
}
