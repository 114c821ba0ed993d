"""Writes the 16-bit and turned images and the formulas in tests/Fixtures/io.

Needs numpy, pillow, openpyxl, XlsxWriter and ImageMagick's convert.
"""

import datetime
import subprocess
from pathlib import Path

import numpy as np
import openpyxl
import xlsxwriter
from PIL import Image, ImageOps

OUT = Path(__file__).resolve().parent.parent / "io"


def deep_images() -> None:
    """Sample i holds 37 i * i mod 4096, which calls for several filters."""
    for name, layout, interlace in [
        ("grey", "gray", "none"),
        ("rgb", "rgb", "none"),
        ("rgba", "rgba", "PNG"),
    ]:
        channels = 1 if layout == "gray" else 3
        samples = 37 * np.arange(9 * 11 * channels) ** 2 % 4096
        samples = samples.reshape(9, 11, channels)
        if layout == "rgba":
            samples = np.dstack([samples, np.full((9, 11), 60000)])
        subprocess.run(
            ["convert", "-size", "11x9", "-depth", "16", "-endian", "MSB"]
            + [f"{layout}:-", "-interlace", interlace, "-strip"]
            + [OUT / f"deep_{name}.png"],
            input=samples.astype(">u2").tobytes(),
            check=True,
        )


def turned_images() -> None:
    """Each is shown as the rows 0 1 2 and 3 4 5."""
    upright = Image.fromarray(np.arange(6, dtype="u1").reshape(2, 3))
    for code in range(1, 9):
        exif = Image.Exif()
        exif[0x0112] = code
        path = OUT / f"turned_{code}.png"
        for turn in [None, *Image.Transpose]:
            stored = upright if turn is None else upright.transpose(turn)
            stored.save(path, exif=exif)
            shown = ImageOps.exif_transpose(Image.open(path))
            if np.array_equal(shown, upright):
                break


def workbooks() -> None:
    with xlsxwriter.Workbook(OUT / "zero_formulas.xlsx") as book:
        book.add_worksheet("Notes").hide()
        sheet = book.add_worksheet("Log")
        sheet.activate()
        for row, cells in enumerate([["a", "b"], [1, 2], [3, "=B2+1"]]):
            sheet.write_row(row, 0, cells)

    book = openpyxl.Workbook()
    book.active.append(["time", "clock", "a", "unused"])
    for step in range(3):
        time = datetime.datetime(2023, 12, 31, 23) + datetime.timedelta(
            hours=step
        )
        reading = [1, "#N/A", 3][step]
        book.active.append([time, datetime.time(12, step), reading, "#REF!"])
    book.active.append(["Total", None, "=SUM(C2:C4)"])
    book.save(OUT / "hours.xlsx")


if __name__ == "__main__":
    deep_images()
    turned_images()
    workbooks()
