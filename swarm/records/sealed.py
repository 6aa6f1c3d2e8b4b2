"""Binary blocks that carry their format's version, their length and a checksum."""

import struct
from collections.abc import Iterator
from typing import BinaryIO
from zlib import crc32

FORMAT = 2
_MARK = b"SWRM"
_HEAD = struct.Struct("<4sHQI")


class NewerFormat(Exception):
    pass


class CutShort(ValueError):
    def __init__(self) -> None:
        super().__init__("it is cut short")


def seal(payload: bytes) -> bytes:
    return _HEAD.pack(_MARK, FORMAT, len(payload), crc32(payload)) + payload


def blocks(file: BinaryIO, length: int) -> Iterator[bytes]:
    """The payloads in the first `length` bytes. Raises ValueError at any damage."""
    while file.tell() < length:
        head = file.read(_HEAD.size)
        if len(head) < _HEAD.size:
            raise CutShort
        mark, version, size, checksum = _HEAD.unpack(head)
        if mark != _MARK:
            raise ValueError("it does not begin as it should")
        if version > FORMAT:
            raise NewerFormat
        payload = file.read(min(size, length))
        if len(payload) < size:
            raise CutShort
        if crc32(payload) != checksum:
            raise ValueError("its checksum is wrong")
        yield payload
