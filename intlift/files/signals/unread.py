"""Well-known formats that are not read, so that a message can name them."""

import re
from pathlib import Path

_BY_CONTENT = {
    rb".{128}DICM": "DICOM",
    rb"RIFF.{4}WEBP": "WebP",
    rb"RIFF.{4}AVI ": "AVI",
    rb"riff\x2e\x91\xcf\x11": "Sony Wave64",
    rb"P[14]\s+(#|\d+\s+\d+\s)": "PBM",
    rb"P7\s+(#|WIDTH)": "PAM",
    rb"P[Ff]\s+\d+\s+\d+\s": "PFM",
    rb"GIF8[79]a": "GIF",
    rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51": "JPEG 2000",
    rb"\0\0\0\x0cJXL |\xff\x0a": "JPEG XL",
    rb"\0\0\0\x0cJXS |\xff\x10\xff\x50": "JPEG XS",
    rb"\xff\xd8\xff\xf7": "JPEG-LS",
    rb".{4}ftyp(avif|avis)": "AVIF",
    rb".{4}ftyp(hei.|hev.|mif1)": "HEIF",
    rb".{4}ftypcrx |II\*\0.{4}CR\x02|IIU\0|IIR[OS]\x08|FUJIFILMCCD": "a camera's raw format",
    rb"\0.{3}(ftyp|moov)": "MP4 or QuickTime",
    rb"\x1a\x45\xdf\xa3": "Matroska or WebM",
    rb"BBCD\0": "VC-2",
    rb"\x76\x2f\x31\x01": "OpenEXR",
    rb"SDPX\0|XPDS.{2}\0": "DPX",
    rb"8BPS\0": "Photoshop's PSD",
    rb"qoif\0": "QOI",
    rb"#\?RADIANCE": "Radiance HDR",
    rb"NRRD000": "NRRD",
    rb".{344}n[+i]1\0": "NIfTI",
    rb"fLaC": "FLAC",
    rb"OggS\0": "Ogg",
    rb"ID3[\x02-\x04]|\xff[\xfb\xf3\xf2]": "MP3",
    rb"FORM.{4}AIF[FC]": "AIFF",
    rb"\.snd\0": "Sun AU",
    rb"caff\0": "Apple's CAF",
    rb"\x89HDF\r\n": "HDF5",
    rb"CDF[\x01\x02\x05]": "NetCDF",
    rb"PAR1\x15": "Parquet",
    rb"ARROW1\0": "Arrow",
    rb"TDSm.{1,3}\0": "LabVIEW's TDMS",
    rb"GDF \d\.\d": "GDF",
    rb"XDF:.{1,8}\0": "XDF",
    rb"ABF[ 2].{0,8}\0": "Axon's ABF",
    rb"\x02\x27\x91\xc6": "Intan's RHD",
    rb"Brain ?Vision Data Exchange": "BrainVision",
    rb"SQLite format 3": "SQLite",
    rb"\s*\$(date|version|timescale|comment|scope)\s": "VCD",
    rb"%PDF-": "PDF",
    rb"(\xef\xbb\xbf)?<\?xml": "XML",
    rb"\x80[\x02-\x05][\x95cd}\]]": "a Python pickle",
    rb"\xd0\xcf\x11\xe0": "Excel's .xls, or another of Office's formats",
    rb"PK\x03\x04.*(\[Content_Types\]|xl/|docProps)": "Excel's .xlsx, or another of Office's formats",
    rb"PK\x03\x04.*opendocument": "OpenDocument",
    rb"PK\x03\x04.*\.npy": "a NumPy .npz archive",
    rb"PK\x03\x04": "ZIP",
    rb"\x1f\x8b\x08": "gzip",
    rb"BZh\d1AY": "bzip2",
    rb"\xfd7zXZ": "xz",
    rb"\x28\xb5\x2f\xfd": "Zstandard",
    rb"7z\xbc\xaf": "7-Zip",
}
# These have no mark of their own, or that of a TIFF whose first image is only a preview.
_BY_SUFFIX = {
    ".dcm": "DICOM",
    ".tga": "Targa",
    ".mseed": "miniSEED",
    **dict.fromkeys((".nef", ".arw", ".cr2", ".pef"), "a camera's raw format"),
}
MARK_BYTES = 512


def unread_format(start: bytes, path: Path) -> str | None:
    names = (name for pattern, name in _BY_CONTENT.items() if re.match(pattern, start, re.DOTALL))
    return next(names, None) or _BY_SUFFIX.get(path.suffix.lower())
