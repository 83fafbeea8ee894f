"""Writes seeded random tar and zip files: make.py FOLDER FIRST_SEED COUNT. Each is called SEED.tar or SEED.zip."""

import bz2
import gzip
import io
import lzma
import os
import random
import subprocess
import sys
import tarfile
import tempfile
import warnings
import zipfile
from pathlib import Path

TOPS = ["top", "top", "top", "app-1.0", ".hidden", "Zed", "é", "a b", "top.d"]
NAMES = ["a", "b", "c", "sub", "sub", ".dot", "sp ace", "ü", "back\\slash", "new\nline", "\ufffd", "😀", "l" * 120]
TAR_FORMATS = [tarfile.GNU_FORMAT, tarfile.PAX_FORMAT, tarfile.USTAR_FORMAT]
ZIP_METHODS = [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA]


def lzma_alone(data):
    settings = {"id": lzma.FILTER_LZMA1, "lc": len(data) // 512 % 3, "dict_size": 2**12}
    return lzma.compress(data, lzma.FORMAT_ALONE, filters=[settings])


def some_path(dice, tops):
    return "/".join([dice.choice(tops), *dice.choices(NAMES, k=dice.choice([0, 1, 1, 1, 1, 2, 2, 3]))])


def some_content(dice):
    return dice.randbytes(dice.choice([0, 1, 5, 511, 512, 513, 3000]))


def spelled(dice, name, start):
    """The same path as people and tools write it."""
    if dice.random() < 0.05:
        name = name.replace("/", dice.choice(["//", "/./", "/x/../"]), 1)
    return start + name


def python_tar(dice):
    tops, start = dice.sample(TOPS, dice.choice([1, 1, 2, 3])), dice.choice(["", "", "", "", "./", "./", "/"])
    output, names = io.BytesIO(), []
    kinds = [tarfile.REGTYPE] * 8 + [tarfile.DIRTYPE, tarfile.SYMTYPE, tarfile.LNKTYPE] * 2
    kinds += [tarfile.FIFOTYPE, tarfile.CONTTYPE, tarfile.AREGTYPE]
    records = {"comment": "c0ffee"} if dice.random() < 0.2 else {}
    with tarfile.open(fileobj=output, mode="w", format=dice.choice(TAR_FORMATS), pax_headers=records) as archive:
        if start == "./" and dice.random() < 0.3:
            root = tarfile.TarInfo("./")
            root.type = tarfile.DIRTYPE
            archive.addfile(root)
        for _ in range(dice.randint(1, 9)):
            name = dice.choice(names) if names and dice.random() < 0.2 else some_path(dice, tops)
            member = tarfile.TarInfo(spelled(dice, name, start))
            member.type = tarfile.DIRTYPE if "/" not in name and dice.random() < 0.8 else dice.choice(kinds)
            member.mode = dice.choice([0o644, 0o755, 0o400, 0o011, 0o4755])
            content = some_content(dice) if member.isreg() else b""
            member.size = len(content)
            if member.issym():
                member.linkname = dice.choice([*NAMES, "../a", "sub/a", "/etc/passwd", "."])
            if member.islnk():
                member.linkname = start + dice.choice(names or [name])
            if dice.random() < 0.03:
                member.name = "zz/caf\udce9"
            try:
                archive.addfile(member, io.BytesIO(content))
                names.append(name)
            except ValueError:
                pass  # The ustar format has no room for this name.
    return with_lax_header(dice, output.getvalue())


def with_lax_header(dice, data):
    if dice.random() > 0.25:
        return data
    with tarfile.open(fileobj=io.BytesIO(data)) as archive:
        starts = [member.offset_data - 512 for member in archive]
    if not starts:
        return data
    data, at = bytearray(data), dice.choice(starts)
    offset, value = dice.choice(
        [(157, b"target"), (257, bytes(8)), (108, b" 12 \0\0\0\0"), (108, b"\x80\0\0\0\0\1\0\0"), (136, b"zzz"), (100, b"   755 \0")]
    )
    data[at + offset : at + offset + len(value)] = value
    data[at + 148 : at + 156] = b" " * 8
    total = sum(data[at : at + 512]) - dice.choice([0, 256]) * sum(byte >> 7 for byte in data[at : at + 512])
    data[at + 148 : at + 156] = b"%06o\0 " % total
    return bytes(data)


def python_zip(dice):
    tops, start = dice.sample(TOPS, dice.choice([1, 1, 2])), dice.choice(["", "", "", "", "", "./", "/"])
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        archive.comment = dice.choice([b"", b"", b"a comment"])
        for _ in range(dice.randint(1, 7)):
            name = some_path(dice, tops)
            is_folder = "/" not in name or dice.random() < 0.15
            member = zipfile.ZipInfo(spelled(dice, name, start) + "/" * is_folder)
            member.compress_type = dice.choice(ZIP_METHODS)
            with archive.open(member, "w", force_zip64=dice.random() < 0.2) as file:
                file.write(b"" if is_folder else some_content(dice))
    data = output.getvalue()
    # A name in code page 437, and a damaged byte.
    data = data.replace(b"/sub", b"/s\x81b") if dice.random() < 0.1 else data
    return data[:70] + b"?" + data[71:] if dice.random() < 0.03 else data


def fill_folder(dice, folder):
    tops, files = dice.sample(TOPS, dice.choice([1, 1, 2])), []
    for _ in range(dice.randint(1, 9)):
        path = folder / some_path(dice, tops) / dice.choice(NAMES)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            kind = dice.choice(["file", "file", "file", "folder", "symlink", "link", "sparse"])
            if kind == "folder":
                path.mkdir()
            elif kind == "symlink":
                path.symlink_to(dice.choice(["nowhere", "../nowhere", "x" * 150]))
            elif kind == "link" and files:
                os.link(dice.choice(files), path)
            else:
                with path.open("xb") as file:
                    for _ in range(dice.choice([1, 3, 30]) if kind == "sparse" else 1):
                        file.seek(dice.choice([0, 20000]) * (kind == "sparse"), os.SEEK_CUR)
                        file.write(some_content(dice))
                    file.truncate(file.tell() + dice.choice([0, 50000]) * (kind == "sparse"))
                path.chmod(dice.choice([0o644, 0o755]))
                files.append(path)
        except OSError:
            pass  # The path is taken.


def by_program(dice, command):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        fill_folder(dice, folder)
        names = ["."] if dice.random() < 0.25 else [dice.choice(["", "./"]) + each for each in sorted(os.listdir(folder))]
        environment = {"PATH": os.environ["PATH"], "LC_ALL": "C.UTF-8"}
        return subprocess.run([*command, *names], cwd=folder, env=environment, capture_output=True, check=False).stdout


def gnu_tar(dice):
    sparse = [["--format=gnu"], ["--format=oldgnu"], *(["--format=pax", f"--sparse-version={v}"] for v in ("0.0", "0.1", "1.0"))]
    plain = [["--format=v7"], ["--format=ustar"], ["--format=pax"], ["--label=volume"]]
    return by_program(dice, ["tar", "-c", "--sort=name", *dice.choice([*(["-S", *each] for each in sparse), *plain])])


def bsd_tar(dice):
    return by_program(dice, ["bsdtar", "-cf", "-", "--format", dice.choice(["pax", "paxr", "gnutar", "ustar", "v7"])])


def bsd_zip(dice):
    return by_program(dice, ["bsdtar", "-cf", "-", "--format", "zip"])


def info_zip(dice):
    return by_program(dice, ["zip", "-qr", *dice.choice([[], ["-y"], ["-D"], ["-0"], ["-Z", "bzip2"], ["-fz"]]), "-"])


def packed_tar(dice, data):
    half = len(data) // 2
    pack = dice.choice([bytes, bytes, gzip.compress, gzip.compress, bz2.compress, lzma.compress, lzma_alone])
    data = pack(data[:half]) + pack(data[half:]) if dice.random() < 0.2 else pack(data)
    return data + dice.choice([b"", b"", b"", bytes(100), b"left over"])


def wrapped_zip(dice, data):
    return dice.choice([b"", b"", b"#!/bin/sh\nexit\n"]) + data + dice.choice([b"", b"", b"\r\n", bytes(300)])


def main():
    warnings.simplefilter("ignore")
    folder, first, count = Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])
    for seed in range(first, first + count):
        dice = random.Random(seed)
        make = dice.choice([python_tar] * 4 + [gnu_tar, gnu_tar, bsd_tar, python_zip, python_zip, info_zip, bsd_zip])
        kind = make.__name__.split("_")[1]
        data = (packed_tar if kind == "tar" else wrapped_zip)(dice, make(dice))
        (folder / f"{seed}.{kind}").write_bytes(data)


main()
