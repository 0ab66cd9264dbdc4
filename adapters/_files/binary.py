"""Binary files that are not read here: what each is, and the nearest way in."""

from __future__ import annotations

AS_TABLE = (
    "write a CSV table with a row for each detection, under the header frame,id,left,top,width,height, or "
    "frame,id,x,y for points"
)
_BY_PANDAS = "save it as CSV, or in Python give evaluate the data frame from pandas."
_EXCEL = f"an Excel workbook; {_BY_PANDAS}read_excel"
BY_SUFFIX = {
    **dict.fromkeys((".xlsx", ".xlsm", ".xls"), _EXCEL),
    ".ods": f"an OpenDocument spreadsheet; {_BY_PANDAS}read_excel",
    ".parquet": f"a Parquet table; {_BY_PANDAS}read_parquet",
    **dict.fromkeys((".feather", ".arrow"), f"an Arrow table; {_BY_PANDAS}read_feather"),
    **dict.fromkeys((".h5", ".hdf5"), f"an HDF5 file; {AS_TABLE}"),
    **dict.fromkeys((".pkl", ".pickle"), f"a Python pickle, which is not safe to open; {AS_TABLE}"),
    ".gz": "gzip-compressed; unpack it first",
}
_BY_START = {
    b"PAR1\x15": BY_SUFFIX[".parquet"],
    b"ARROW1\0": BY_SUFFIX[".arrow"],
    b"\xd0\xcf\x11\xe0": _EXCEL,
    b"\x89HDF": BY_SUFFIX[".h5"],
    b"\x1f\x8b": BY_SUFFIX[".gz"],
    b"SQLite format 3\0": f"an SQLite database; {AS_TABLE}",
    **{bytes((0x80, protocol)): BY_SUFFIX[".pkl"] for protocol in range(2, 6)},
}
_STARTS = tuple(_BY_START)


def binary_kind(data: bytes) -> str | None:
    """By its bytes, whatever the file is called."""
    if data.startswith(_STARTS):
        return next(kind for start, kind in _BY_START.items() if data.startswith(start))
    if not data.startswith(b"PK\x03\x04"):
        return None
    if b"xl/workbook." in data:
        return _EXCEL
    if b"opendocument.spreadsheet" in data[:200]:
        return BY_SUFFIX[".ods"]
    return "a zip or a spreadsheet, not a text file; name a zip NAME.zip, and save a spreadsheet as CSV"
