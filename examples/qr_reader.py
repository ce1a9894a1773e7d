"""Print each new QR code or barcode that comes into view. Needs `pip install zxing-cpp`.

python examples/qr_reader.py demo
"""

import sys
from contextlib import suppress

import zxingcpp

import edgethresh as et

seen = set()
with suppress(KeyboardInterrupt):
    for result in et.stream(sys.argv[1] if len(sys.argv) > 1 else None):
        # BoolCast takes the mask as it is, in place of ZXing's own thresholding.
        for code in zxingcpp.read_barcodes(result.mask, binarizer=zxingcpp.Binarizer.BoolCast):
            if code.text not in seen:
                seen.add(code.text)
                print(f"frame {result.seq}: {code.text!r}", flush=True)
