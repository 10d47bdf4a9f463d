"""From a path, or from files that were dropped on the page, to a study's cells."""

import os
import re
import zipfile
import zlib
from collections.abc import AsyncIterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import gridworth as gw

if TYPE_CHECKING:
    from gridworth.study.cells import Cells

MOST_MEGABYTES, MOST_FILES = 200, 100
_WORKBOOKS, _TEXTS = (".xlsx", ".xlsm"), (".csv", ".tsv", ".txt")
_NETWORKS = (".json", ".xml", ".zip", ".gpkg", ".geojson", ".shp")
_BESIDE_SHAPEFILES = (".dbf", ".shx", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".qmd")
SUFFIXES = (*_WORKBOOKS, *_TEXTS, *_NETWORKS, *_BESIDE_SHAPEFILES, ".toml")
_UNSAFE = re.compile(r'[\x00-\x1f\ud800-\udfff<>:"/\\|?*]|^\.|^(?=(con|prn|aux|nul|com\d|lpt\d)\.)', re.IGNORECASE)
_OPENDSS = (
    "An OpenDSS script can read and write files, so it is imported on the command line only. Run "
    "'gridworth import Master.dss -o study.xlsx', and open that workbook here."
)


class TooLargeError(gw.GridworthError):
    def __init__(self) -> None:
        super().__init__(
            f"The limit for an upload is {MOST_MEGABYTES} MB, in at most {MOST_FILES} files. "
            "Name a larger study on the command line: gridworth serve STUDY"
        )


def open_location(location: str | os.PathLike[str]) -> "Cells":
    """What the user names at the start, which may be any file of theirs."""
    path = Path(location).expanduser()
    is_network = path.suffix.lower() in (*_NETWORKS, ".dss", ".gdb")
    return gw.read_cells(gw.import_study(path) if is_network else location)


def safe_name(name: str) -> str:
    """A name that stays in its folder, and that every system takes."""
    return _UNSAFE.sub("_", re.split(r"[/\\]", name)[-1])[-80:]


async def receive(listed: Any, body: AsyncIterator[bytes], folder: Path) -> list[Path]:
    """Save an upload. The body is the files one after another, and `listed` has the name and the size of each."""
    sizes = _sizes(listed)
    folder.mkdir(parents=True)
    waiting = b""
    for name, left in sizes.items():
        with (folder / name).open("xb") as file:
            while left:
                if not (waiting := waiting or await anext(body, b"")):
                    raise gw.GridworthError("The upload was cut short. Try again.")
                file.write(part := waiting[:left])
                waiting, left = waiting[left:], left - len(part)
    if waiting or await anext(body, b""):
        raise TooLargeError
    return [folder / name for name in sizes]


def _sizes(listed: Any) -> dict[str, int]:
    sizes = {safe_name(name): int(size) for name, size in listed}
    if len(listed) > MOST_FILES or sum(map(abs, sizes.values())) > MOST_MEGABYTES * 10**6:
        raise TooLargeError
    if not sizes or len({name.casefold() for name in sizes}) < len(listed) or min(sizes.values()) < 0:
        raise gw.GridworthError("Choose one file, or several with different names.")
    if any(name.lower().endswith(".dss") for name in sizes):
        raise gw.GridworthError(_OPENDSS)
    for name in sizes:
        if not name.lower().endswith(SUFFIXES):
            raise gw.GridworthError(
                f"'{name}' cannot be opened. Choose a workbook (.xlsx), a study's CSV files, a pandapower network "
                "(.json), CIM files (.xml, .zip) or GIS files (.gpkg, .geojson, a shapefile's files)."
            )
    return sizes


def open_upload(files: list[Path]) -> "Cells":
    """A .toml among the files is the mapping of the others."""
    mappings = [file for file in files if file.suffix.lower() == ".toml"]
    main = [file for file in files if file.suffix.lower() not in (".toml", *_BESIDE_SHAPEFILES)]
    if len(mappings) > 1 or not main:
        raise gw.GridworthError("Choose the study or the network itself, and with it at most one mapping.")
    mapping, folder = mappings[0] if mappings else None, files[0].parent
    if len(main) == 1 and (unpacked := _unpacked_study(main[0])):
        main, folder = unpacked, unpacked[0].parent
    is_whole = len(main) == 1 and main[0].suffix.lower() not in _TEXTS
    source = main[0] if is_whole else folder
    try:
        if any(file.suffix.lower() in _NETWORKS for file in main):
            return gw.read_cells(gw.import_study(source, mapping))
        return gw.read_cells(source, mapping=mapping)
    except gw.GridworthError as error:  # where the server put the files means nothing to the user
        told = str(error).replace(f"{folder}{os.sep}", "").replace(str(folder), "of these files")
        raise gw.GridworthError(told) from None


def _unpacked_study(file: Path) -> list[Path]:
    """The CSV files of a zipped study, such as the page gives out; or none, if the file is something else."""
    if file.suffix.lower() != ".zip" or not zipfile.is_zipfile(file):
        return []
    try:
        with zipfile.ZipFile(file) as archive:
            members = [each for each in archive.infolist() if re.search(r"(^|/)[^./][^/]*\.csv$", each.filename)]
            if not any(safe_name(each.filename) == "components.csv" for each in members):
                return []
            names = _sizes([(each.filename, each.file_size) for each in members])
            (folder := file.parent / "unpacked" / file.stem).mkdir(parents=True)
            for name, member in zip(names, members, strict=True):
                with archive.open(member) as packed:
                    (folder / name).write_bytes(packed.read(member.file_size))
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):  # the last for a password or an odd method
        raise gw.GridworthError(f"'{file.name}' cannot be unpacked. Unpack it, and choose its files.") from None
    return [folder / name for name in names]
