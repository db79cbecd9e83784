"""A file's bytes as text, decoded piece by piece so that a large file is not in memory twice."""

import codecs
import re
from collections.abc import Iterator

import numpy as np

from magtense_cyl.files.reading import Content

_PIECE = 2**19  # bytes
_WIDE = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted spreadsheet; save it as .xlsx or CSV",
    b"\x1f\x8b": "compressed with gzip; unpack it first",
    b"\x93NUMPY": "a .npy array, which can hold points only",
    b"MATLAB 5.0": "a .mat file, and this input has to be a table",
    b"MATLAB 7.3": "a .mat file, and this input has to be a table",
    b"# vtk DataFile": "a VTK file; in ParaView use Save Data, as CSV",
}
_NOT_TEXT = "this is not a text file, nor a binary format that can be read"


class Text:
    """Text in any usual encoding, with plain line ends.

    Numbers are the same in all code pages, so a guessed one matters only for text that is kept.
    """

    def __init__(self, content: Content) -> None:
        head = content[:4096]
        for magic, kind in _FOREIGN.items():
            if head.startswith(magic):
                raise ValueError(f"this is {kind}")
        wide = next((name for mark, name in _WIDE if head.startswith(mark)), None)
        if wide is None and head.count(0) > len(head) // 4:
            wide = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
        if wide:
            try:
                content = codecs.decode(content[:], wide).encode()
            except UnicodeError:
                raise ValueError(f"the file is damaged, or is not {wide} text") from None
        if re.search(rb"[\0-\x08\x0e-\x1a]", content[:4096].rstrip(b"\x1a")):
            raise ValueError(_NOT_TEXT)
        if content.find(b"\n", 0) < 0:
            content = content[:].replace(b"\r", b"\n")
        self.content = content
        self.guessed = False
        """Whether some of what has been decoded was not UTF-8."""
        self.head = next(self.pieces(), "")
        """The first piece."""

    def __str__(self) -> str:
        return "".join(self.pieces())

    def pieces(self) -> Iterator[str]:
        """The text in runs of whole lines. A quotation is not cut."""
        content, start = self.content, 0
        while start < len(content):
            end = content.find(b"\n", start + _PIECE) + 1 or len(content)
            piece = content[start:end]
            unpaired = b'"' in piece and piece.count(b'"') % 2
            while unpaired and (quote := content.find(b'"', end)) >= 0:
                end = content.find(b"\n", quote) + 1 or len(content)
                unpaired ^= content[quote:end].count(b'"') % 2
            yield self._decoded(content[start:end])
            start = end

    def _decoded(self, piece: bytes) -> str:
        if b"\0" in piece:
            raise ValueError(_NOT_TEXT)
        try:
            text = piece.decode()
        except UnicodeDecodeError:
            if self.content[:3] == codecs.BOM_UTF8:
                raise ValueError("the file is damaged, or is not utf-8 text") from None
            text, self.guessed = piece.decode("cp1252", errors="replace"), True
        if "\r" in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n")
        return text.replace("\ufeff", "").rstrip("\x1a")  # the end-of-file mark of DOS programs

    def count(self, word: bytes, unless_before: bytes = b"") -> int:
        """How often a word occurs, and is followed by none of these bytes. This is very quick."""
        data, total = np.frombuffer(self.content, np.uint8), 0
        counts = np.array([k not in unless_before for k in range(256)])
        for start in range(0, len(data), _PIECE):
            piece = data[start : start + _PIECE + len(word)]
            found = np.flatnonzero(piece[: -len(word)] == word[0])
            found = found[(piece[found[:, None] + np.arange(len(word))] == list(word)).all(axis=1)]
            total += int(np.count_nonzero(counts[piece[found + len(word)]]))
        return total
