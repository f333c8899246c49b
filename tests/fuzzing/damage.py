"""Ways to spoil a file. Most reach inside its packing, past the checksum that would stop them."""

import gzip
import io
import json
import re
import struct
import zipfile
import zlib

PIECES = [
    *(bytes([it]) for it in b',\t; \n\r"\\#.0:%<>[]{}\0'),
    *b'"" -1 1e999 NA id Total :: qid: ,,,, \xc3\xa9 \xff\xfe null'.split(),
    b"\n\n",
]
NUMBERS = [0, 1, 2, 3, 7, 8, 127, 128, 255, 256, 2**15, 2**16 - 1, 10**6, 2**24, 10**8, 2**31 - 1]
NUMBERS += [2**31, 2**32 - 1, 2**32, 2**40, 2**53 + 1, 2**63 - 1, 2**63, 2**64 - 1]
DIGITS = re.compile(rb"\d+")


def damaged(content, dice):
    """`content` with a few faults."""
    inside = next((spoil for mark, spoil in PACKINGS if content.startswith(mark)), None)
    if inside and dice.random() < 0.8:
        try:
            return inside(content, dice)
        except Exception:
            pass  # The packing is itself damaged, in whichever way its library reports.
    content = bytearray(content)
    for _ in range(dice.choice([1, 1, 1, 2, 3, 6])):
        spoil_once(content, dice)
    return bytes(content)


def spoil_once(content, dice):
    # Binary files are padded with zeros, and break at once if their parts move.
    is_binary = b"\0" in content
    at = dice.randrange(len(content) + 1)
    for _ in range(8):
        if not any(content[max(at - 4, 0) : at + 4]):
            at = dice.randrange(len(content) + 1)
    number = dice.choice(NUMBERS)
    match dice.randrange(5 if is_binary and dice.random() < 0.9 else 12):
        case 0:
            content[at : at + 1] = [dice.randrange(256) >> dice.randrange(8)]
        case 1 if at < len(content):
            content[at] = (content[at] + dice.choice([-2, -1, 1, 2, 16, 64, 128])) % 256
        case 2 | 3:
            width = dice.choice([1, 2, 4, 8])
            at -= at % width * dice.randrange(2)
            order = dice.choice(["little", "little", "big"])
            content[at : at + width] = (number % 256**width).to_bytes(width, order)
        case 4:
            start, length = dice.randrange(len(content) + 1), dice.choice([2, 4, 8, 24])
            content[at : at + length] = content[start : start + length]
        case 5:
            del content[at : dice.choice([None, at + 1, at + 12])]
        case 6:
            content[at:at] = content[at : at + dice.randrange(40)] * dice.choice([1, 1, 30])
        case 7 | 8:
            content[at : at + dice.randrange(3)] = dice.choice(PIECES)
        case 9:
            lines = content.split(b"\n")
            line = dice.choice(lines)
            lines.remove(line) if dice.randrange(2) else lines.insert(at % len(lines), line)
            content[:] = b"\n".join(lines)
        case _ if digits := DIGITS.search(bytes(content), at):
            content[digits.start() : digits.end()] = str(number).encode()


def in_gzip(content, dice):
    return gzip.compress(damaged(gzip.decompress(content), dice), 1, mtime=0)


def members_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(members):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, member in members.items():
            archive.writestr(zipfile.ZipInfo(name), member)
    return packed.getvalue()


def in_zip(content, dice):
    members = members_of(content)
    name = dice.choice([it for it in members if not re.search("theme|docProps|meta", it)])
    return zipped(members | {name: damaged(members[name], dice)})


def in_png(content, dice):
    chunks, at = [], 8
    while at < len(content):
        (length,) = struct.unpack_from(">I", content, at)
        chunks.append([content[at + 4 : at + 8], content[at + 8 : at + 8 + length]])
        at += length + 12
    chunk = dice.choice(chunks[:-1])
    chunk[1] = in_zlib(chunk[1], dice) if chunk[0] == b"IDAT" else damaged(chunk[1], dice)
    return content[:8] + b"".join(
        struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))
        for kind, body in chunks
    )


def in_zlib(content, dice):
    return zlib.compress(damaged(zlib.decompress(content), dice), 1)


def in_matlab(content, dice):
    """Spoils the first variable, if it is compressed."""
    (length,) = struct.unpack_from("<I", content, 132)
    variable = in_zlib(content[136 : 136 + length], dice)
    return content[:132] + struct.pack("<I", len(variable)) + variable + content[136 + length :]


def in_json(content, dice):
    parent = document = json.loads(content)
    while True:
        key = dice.choice(list(parent) if isinstance(parent, dict) else range(len(parent)))
        child = parent[key]
        if not (child and isinstance(child, dict | list)) or dice.random() < 0.25:
            break
        parent = child
    others = [None, True, "", "</script>", -1, 0.5, 1e308, -1e-320, [], {}, [child]]
    match dice.randrange(4):
        case 0:
            del parent[key]
        case 1 if isinstance(child, list):
            parent[key] = dice.choice([child[:-1], child * 2, child[::-1]])
        case 2:
            parent[key] = dice.choice(others)
        case _:
            parent[key] = dice.choice(NUMBERS)
    return json.dumps(document).encode()


PACKINGS = [
    (b"\x1f\x8b", in_gzip),
    (b"PK\x03\x04", in_zip),
    (b"\x89PNG", in_png),
    (b"MATLAB 5", in_matlab),
    (b"{", in_json),
]
