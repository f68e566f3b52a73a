"""Reading a report."""

import base64
import struct
import zlib
from html.parser import HTMLParser

import numpy as np

MARKUP = "</title><script>alert(1)</script><b onclick='x'>&amp;"


class Report(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.sources, self.texts = set(), [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.sources += [value for name, value in attributes if name in ("src", "href")]
        assert not any(name.startswith("on") for name, _ in attributes)

    def handle_data(self, data):
        self.texts.append(data)

    def after(self, label):
        return self.texts[self.texts.index(label) + 1]

    def pixels(self, index):
        data, chunks, at = base64.b64decode(self.sources[index].partition(",")[2]), {}, 8
        while at < len(data):
            (length,) = struct.unpack_from(">I", data, at)
            chunk = data[at + 4 : at + 8 + length]
            assert struct.unpack_from(">I", data, at + 8 + length) == (zlib.crc32(chunk),)
            chunks[chunk[:4]], at = chunk[4:], at + 12 + length
        width, height = struct.unpack_from(">II", chunks[b"IHDR"])
        rows = np.frombuffer(zlib.decompress(chunks[b"IDAT"]), "u1").reshape(height, -1)
        return rows[:, 1:].reshape(height, width, 3).astype(int)
