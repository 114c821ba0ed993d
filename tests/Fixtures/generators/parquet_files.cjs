// Writes the Parquet files in tests/Fixtures/io with Apache Arrow's Rust writer.
// Needs the npm packages apache-arrow and parquet-wasm.
const arrow = require("apache-arrow");
const parquet = require("parquet-wasm/node");
const fs = require("node:fs");
const path = require("node:path");

const days = [1, 2, 4].map((day) => new Date(Date.UTC(2024, 0, day)));
const sites = ["Zürich", "Zürich", "Zürich"];
const vector = arrow.vectorFromArray;

function write(name, compression, changes) {
  const table = new arrow.Table({
    site: vector(sites, new arrow.Utf8()),
    time: vector(days, new arrow.TimestampMicrosecond()),
    a: vector([1.125, null, 5000000.01], new arrow.Float64()),
    b: vector([1n, 2n, 3n], new arrow.Int64()),
    ...changes,
  });
  const properties = new parquet.WriterPropertiesBuilder().setCompression(compression).setMaxRowGroupSize(2).build();
  const bytes = parquet.writeParquet(parquet.Table.fromIPCStream(arrow.tableToIPC(table, "stream")), properties);
  fs.writeFileSync(path.join(__dirname, "..", "io", name), bytes);
}

write("table.parquet", parquet.Compression.SNAPPY, {
  list: vector([[1], [], [2, 3]], new arrow.List(new arrow.Field("item", new arrow.Int32(), true))),
  bytes: vector(sites.map(() => new Uint8Array(1)), new arrow.Binary()),
  flag: vector([true, false, null], new arrow.Bool()),
});
write("zstd.parquet", parquet.Compression.ZSTD, {
  site: vector(sites),
  time: vector(days, new arrow.DateDay()),
  b: vector([1, 2, 3], new arrow.Float32()),
});
write("nanoseconds.parquet", parquet.Compression.GZIP, {
  time: vector(days, new arrow.TimestampNanosecond("UTC")),
  b: vector([1, 2, 3], new arrow.Uint8()),
});

// Types that need more than Parquet.Net's own decoding. Each row group's times alone would be labelled differently.
const hours = [0, 24, 36].map((hour) => new Date(Date.UTC(2024, 0, 1, hour)));
write("types.parquet", parquet.Compression.LZ4_RAW, {
  time: vector(hours, new arrow.TimestampMillisecond()),
  micros: vector([43200000000n, 43200500000n, 43201000000n], new arrow.TimeMicrosecond()),
  nanos: vector([43200000000000n, 43201000000000n, 43202000000000n], new arrow.TimeNanosecond()),
  half: vector([1.5, null, -0.25], new arrow.Float16()),
  id: vector([[0xff, 1], [0xfe, 1], [0xff, 1]].map((bytes) => new Uint8Array(bytes)), new arrow.FixedSizeBinary(2)),
});
