#!/bin/bash
# Makes the files of this folder with Pillow and libtiff. Each holds 20×18 heights, 25·x − 7·y − 100.
set -euo pipefail
cd "$(dirname "$0")"
t=$(mktemp -d)
trap 'rm -r "$t"' EXIT

python3 - "$t" <<'END'
import sys
import numpy as np
from PIL import Image

y, x = np.mgrid[:18, :20]
for kind in "float32", "int32":
    Image.fromarray((25 * x - 7 * y - 100).astype(kind)).save(f"{sys.argv[1]}/{kind}.tif")
END
tiffcp -c zip:3 -t -w 16 -l 16 "$t/float32.tif" float-predictor-tiles.tif
tiffcp -c lzw -B -r 5 "$t/float32.tif" float-big-endian.tif
tiffcp -c zip:2 "$t/int32.tif" signed-differences.tif
