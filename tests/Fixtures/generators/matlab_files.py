"""Writes tests/Fixtures/matlab: one recording in each version of MAT-file.

Needs numpy, scipy and h5py.
"""

import struct
from pathlib import Path

import h5py
import numpy as np
import scipy.io
import scipy.sparse

OUT = Path(__file__).resolve().parent.parent / "matlab"
STEPS = np.arange(4)
TYPES = "int8 uint8 int16 uint16 int32 uint32 int64 uint64".split()


def cells(*items) -> np.ndarray:
    array = np.empty((len(items), 1), dtype=object)
    for index, item in enumerate(items):
        array[index, 0] = item
    return array


def structs(**fields) -> np.ndarray:
    rows = list(zip(*fields.values()))
    array = np.empty((1, len(rows)), dtype=[(name, object) for name in fields])
    for index, row in enumerate(rows):
        array[0, index] = row
    return array


PLAIN = {
    "time": STEPS[:, None] / 2,
    "a": np.array([[1.125], [np.nan], [-3], [5000000.01]]),
    "b": STEPS[None, :] + 1.0,
    "m": 10.0 * STEPS[:, None] + [1, 2, 3],
    "wide": (10.0 * STEPS[:, None] + [1, 2]).T,
    "single": np.float32([[0.1, 0.2, 0.3, 0.4]]),
    "gain": np.array([[2.0]]),
    "map": np.ones((3, 2)),
    **{
        name: np.array([[np.iinfo(name).min, 0, 1, 127]], dtype=name)
        for name in TYPES
    },
}
RICH = {
    **PLAIN,
    "flag": np.array([[True, False, False, True]]),
    "title": "A run",
    "nothing": np.zeros((0, 0)),
    "cube": np.ones((4, 2, 2)),
    "logged": (10.0 * STEPS + [[1], [2]])[:, None, :],
    "wave": STEPS[:, None] * 1j,
    "sparse": scipy.sparse.eye(4, format="csc"),
    "meas": {
        "volts": STEPS[:, None] + 0.5,
        "stamp": cells(*(f"2024-01-0{day + 1}" for day in STEPS)),
        "site": cells("Zürich", "Zürich", "Bern", "Bern"),
        "inner": {"amps": STEPS[:, None] * 2.0},
    },
    "log": structs(
        speed=[1.0, 2.0, np.zeros((0, 0)), 4.0],
        place=[np.array([[step, -step - 1.0]]) for step in STEPS],
    ),
    "runs": structs(y=[np.arange(6.0)[:, None], np.arange(7.0)[:, None]]),
    "ragged": cells(1.0, 2.0, np.ones((1, 2)), 4.0),
}
CLOCKS = {
    "truth": np.array([[0, 10], [1, 11], [2, 12], [3, 13], [4, 14.0]]),
    "ranges": np.array([[1, 7, 1.5], [2, 8, 2.5], [3, 7, 3.5], [4, 8, 4.5]]),
    "gps": {"t": np.array([[0.0, 2, 4]]), "x": np.array([[20.0, 22, 24]])},
    "imu": {"t": np.array([[1.0, 2, 3]]), "x": np.array([[31.0, 32, 33]])},
    "t_baro": np.array([[0.0, 3]]),
    "baro": np.array([[40.0, 43]]),
}


def header(version: str, mark: bytes) -> bytes:
    return f"MATLAB {version} MAT-file".encode().ljust(116) + bytes(8) + mark


def big_endian(path: Path, variables: dict) -> None:
    """SciPy writes only in the machine's order, but reads this back."""

    def element(code: int, body: bytes) -> bytes:
        if len(body) <= 4:
            return struct.pack(">HH4s", len(body), code, body)
        tag = struct.pack(">II", code, len(body))
        return tag + body + bytes(-len(body) % 8)

    names = ["float64", "float32", *TYPES]
    codes = [9, 7, 1, 2, 3, 4, 5, 6, 12, 13]
    data = header("5.0", b"\x01\x00MI")
    for name, array in variables.items():
        kind = names.index(array.dtype.name)
        values = array.astype(array.dtype.newbyteorder(">")).tobytes("F")
        parts = [
            element(6, struct.pack(">II", 6 + kind, 0)),
            element(5, struct.pack(">ii", *array.shape)),
            element(1, name.encode()),
            element(codes[kind], values),
        ]
        data += element(14, b"".join(parts))
    path.write_bytes(data)
    for name, array in variables.items():
        np.testing.assert_array_equal(scipy.io.loadmat(path)[name], array)


def references(file: h5py.File, items: np.ndarray) -> np.ndarray:
    store = file.require_group("#refs#")
    stored = [put(store, str(len(store)), item).ref for item in items.flat]
    return np.array(stored, dtype=h5py.ref_dtype).reshape(items.shape).T


def put(group: h5py.Group, name: str, value) -> h5py.HLObject:
    """Stores a value as MATLAB does: transposed, and with its class."""
    if isinstance(value, dict):
        node, kind = group.create_group(name), "struct"
        for field, item in value.items():
            put(node, field, item)
    elif isinstance(value, str):
        codes = np.frombuffer(value.encode("utf-16-le"), "<u2")
        node, kind = group.create_dataset(name, data=codes[:, None]), "char"
    elif scipy.sparse.issparse(value):
        node, kind = group.create_group(name), "double"
        node.attrs["MATLAB_sparse"] = value.shape[0]
    else:
        node, kind = put_array(group, name, np.atleast_2d(value))
    node.attrs["MATLAB_class"] = np.bytes_(kind)
    return node


def put_array(group: h5py.Group, name: str, array: np.ndarray) -> tuple:
    if array.size == 0:
        node = group.create_dataset(name, data=np.uint64(array.shape))
        node.attrs["MATLAB_empty"] = np.uint8(1)
        return node, "double"
    if array.dtype.names:
        node = group.create_group(name)
        for field in array.dtype.names:
            node[field] = references(group.file, array[field])
        return node, "struct"
    if array.dtype == object:
        group[name] = references(group.file, array)
        return group[name], "cell"
    kind = {"float32": "single", "bool": "logical"}.get(
        array.dtype.name, array.dtype.name if name in TYPES else "double"
    )
    data = array.T.astype("u1") if kind == "logical" else array.T
    squeeze = "gzip" if name in ("a", "m") else None
    return group.create_dataset(name, data=data, compression=squeeze), kind


def version_73(path: Path, variables: dict) -> None:
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            put(file, name, value)
    with open(path, "r+b") as file:
        file.write(header("7.3", b"\x00\x02IM"))


def main() -> None:
    OUT.mkdir(exist_ok=True)
    scipy.io.savemat(OUT / "v4.mat", {"a": PLAIN["a"]}, format="4")
    scipy.io.savemat(OUT / "v6.mat", RICH)
    scipy.io.savemat(OUT / "v7.mat", RICH, do_compression=True)
    scipy.io.savemat(OUT / "clocks.mat", CLOCKS, do_compression=True)
    big_endian(OUT / "big_endian.mat", PLAIN)
    version_73(OUT / "v73.mat", RICH)


if __name__ == "__main__":
    main()
