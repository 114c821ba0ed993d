"""Writes tests/Fixtures/io: small files from the libraries that users save their data with.

Needs numpy, pillow and openpyxl.
"""

import datetime
import json
import struct
from pathlib import Path

import numpy as np
import openpyxl
from PIL import Image

OUT = Path(__file__).resolve().parent.parent / "io"


def arrays() -> None:
    counting = np.arange(24).reshape(2, 3, 4)
    typed = {}
    for code in "i1 i2 i4 i8 u1 u2 u4 u8 f2 f4 f8".split():
        values = {"i": counting - 12, "u": counting * 10, "f": counting / 4 - 2}[code[0]]
        typed[code] = values.astype("<" + code)
        typed[code + "_big"] = values.astype(">" + code)
        typed[code + "_fortran"] = np.asfortranarray(typed[code])
    np.savez_compressed(OUT / "types.npz", b1=counting % 3 == 0, scalar=np.float64(2.5), **typed)
    with open(OUT / "version2.npy", "wb") as file:
        np.lib.format.write_array(file, typed["f4"], version=(2, 0))
    np.save(OUT / "pickled.npy", np.array([{"a": 1}], dtype=object), allow_pickle=True)
    np.save(OUT / "complex.npy", np.zeros(2, dtype=complex))
    np.save(OUT / "records.npy", np.zeros(2, dtype=[("a", "f4")]))


def frames() -> None:
    """Four frames of 2 x 3 RGB pixels whose bytes count up in threes."""
    rgb = (3 * np.arange(72)).astype(np.uint8).reshape(4, 2, 3, 3)
    rgba = np.concatenate([rgb, np.full((4, 2, 3, 1), 255, np.uint8)], axis=3)
    np.save(OUT / "rgb.npy", rgb)
    np.save(OUT / "rgba.npy", rgba)
    np.save(OUT / "rgb_float.npy", (rgb / 255).astype(np.float32))
    np.save(OUT / "rgb_fortran.npy", np.asfortranarray(rgb))
    np.save(OUT / "rgb_runs.npy", rgb.reshape(2, 2, 2, 3, 3))
    np.save(OUT / "grey.npy", rgb.reshape(4, 2, 9))
    np.savez(OUT / "rgb.npz", rgb=rgb, unscaled=rgb.astype(np.float32), channels_first=np.zeros((1, 3, 2, 2), np.uint8))
    Image.fromarray(rgb[0]).save(OUT / "rgb.png")
    Image.fromarray(rgba[1]).save(OUT / "rgba.png")
    Image.fromarray(rgb[0].reshape(2, 9)).save(OUT / "grey.png")
    Image.new("RGB", (3, 2), (200, 100, 50)).save(OUT / "orange.jpg", quality=95)


def tables() -> None:
    days = [datetime.datetime(2024, 1, day) for day in (1, 2, 4)]
    columns = {"site": ["Zürich"] * 3, "time": days, "a": [1.125, None, 5000000.01], "b": [1, 2, 3]}
    book = openpyxl.Workbook()
    for row in [["Survey"], [], list(columns), *zip(*columns.values()), [], ["Source: the site office"]]:
        book.active.append(row)
    book.create_sheet("Empty")
    book.save(OUT / "table.xlsx")
    other = book.create_sheet("Other")
    other.append(["a"])
    other.append([7])
    book.save(OUT / "sheets.xlsx")


def crc32c(parts: list[bytes]) -> int:
    crc = 0xFFFFFFFF
    for byte in b"".join(struct.pack("<I", len(part)) + part for part in parts):
        crc ^= byte
        for _ in range(8):
            crc = (crc >> 1) ^ (0x82F63B78 if crc & 1 else 0)
    return crc ^ 0xFFFFFFFF


def model() -> None:
    """Follows the published safetensors layout: compact JSON padded to 8 bytes, then the tensors, widest type first."""
    tensors = {
        "bytes": np.array([1, 2, 3], np.uint8),
        "mean": np.array([5000000.01]),
        "weights": np.arange(6, dtype=np.float32).reshape(2, 3),
    }
    labels = [b"bytes:U8:3", b"mean:F64:1", b"weights:F32:2,3"]
    parts = [part for label, tensor in zip(labels, tensors.values()) for part in (label, tensor.tobytes())]
    header = {
        "__metadata__": {"checksum": f"crc32c:{crc32c(parts):08x}"},
        "mean": {"dtype": "F64", "shape": [1], "data_offsets": [0, 8]},
        "weights": {"dtype": "F32", "shape": [2, 3], "data_offsets": [8, 32]},
        "bytes": {"dtype": "U8", "shape": [3], "data_offsets": [32, 35]},
    }
    text = json.dumps(header, separators=(",", ":")).encode()
    text += b" " * (-len(text) % 8)
    values = b"".join(tensors[name].tobytes() for name in ("mean", "weights", "bytes"))
    (OUT / "python.safetensors").write_bytes(struct.pack("<Q", len(text)) + text + values)


if __name__ == "__main__":
    OUT.mkdir(exist_ok=True)
    arrays()
    frames()
    tables()
    model()
