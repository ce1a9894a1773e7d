"""Print each new QR code or barcode that comes into view. docs/guides/read-a-label.md explains it.

Usage: python examples/qr_reader.py [SOURCE]

SOURCE is a camera, a video, a picture or `demo`. The default is the first camera.
It needs `pip install zxing-cpp`.
"""

import sys
from contextlib import suppress

import zxingcpp

import edgethresh as et


def main(source=None):
    seen = set()
    for result in et.stream(source):
        # BoolCast makes ZXing take the mask as it is, and skip its own thresholding.
        for code in zxingcpp.read_barcodes(result.mask, binarizer=zxingcpp.Binarizer.BoolCast):
            if code.text not in seen:
                seen.add(code.text)
                print(f"frame {result.seq}: {code.text!r}", flush=True)


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        main(*sys.argv[1:])
