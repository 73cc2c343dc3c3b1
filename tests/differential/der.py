"""Joins parts that are DER already.

asn1crypto takes any length that ends in the octet 0x80 for an indefinite one, and then decodes and
encodes everything inside again. That could change signed bytes, so it is not given whole files.
"""

from asn1crypto import parser

UNIVERSAL = 0
CONTEXT = 2


def sequence(*parts: bytes) -> bytes:
    return bytes(parser.emit(UNIVERSAL, 1, 16, b"".join(parts)))


def set_of(*parts: bytes) -> bytes:
    return bytes(parser.emit(UNIVERSAL, 1, 17, b"".join(sorted(parts))))


def constructed(tag: int, *parts: bytes) -> bytes:
    return bytes(parser.emit(CONTEXT, 1, tag, b"".join(parts)))


def primitive(tag: int, contents: bytes) -> bytes:
    return bytes(parser.emit(CONTEXT, 0, tag, contents))


def optional_set(tag: int, parts: list[bytes]) -> bytes:
    """A SET OF with an implicit tag, which is left out if it is empty."""
    return constructed(tag, *sorted(parts)) if parts else b""
