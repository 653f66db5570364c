#!/bin/bash
# Remakes the manual's pictures, in this folder. It installs and builds what it needs.
#   docs/images/make.sh [NAME...]     all by default
# kept and rate-distortion need the real graphs and series, in MCSFB_DATA_DIR. The others show the demo's network.
set -euo pipefail
# shellcheck source=.ci/common.sh
source "$(dirname "$0")/../../.ci/common.sh"

(($# > 0)) || set -- demo bands pyramid codec restoration kept rate-distortion
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Debian's matplotlib belongs to Debian's Python, whatever else is on the path.
python() { PATH=/usr/bin:$PATH python3 "$@"; }
plot() { python "$root/examples/plot.py" "$@" --dpi 80 -o "$work/picture.png" > /dev/null; }

# Builds the command line and fills $build/demo, once.
run_demo() {
  [[ -f $work/demo.log ]] || "$root/examples/demo.sh" > "$work/demo.log"
}

# The demo's signal with noise, denoised; and with a hole and half of its other values missing, filled in.
draw_restoration() {
  python - "$build/demo/vertices.csv" "$work" << 'END'
import sys
import numpy as np

x, y, signal = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1, usecols=(0, 1, 2), unpack=True)
random = np.random.RandomState(0)
missing = (np.hypot(x - 0.3, y - 0.25) < 0.15) | (random.rand(len(x)) < 0.5)
np.savetxt(f"{sys.argv[2]}/points.txt", np.column_stack([x, y]))
np.savetxt(f"{sys.argv[2]}/denoise.txt", signal + 0.4 * random.randn(len(x)))
np.savetxt(f"{sys.argv[2]}/inpaint.txt", np.where(missing, np.nan, signal))
END
  local command
  for command in denoise inpaint; do
    "$build/bin/mcsfb" "$command" "$work/points.txt" "$work/$command.txt" --knn 8 --quiet -o "$work/result.txt" \
      --export "$work/$command"
  done
  plot "$work/denoise" "$work/inpaint"
}

for name in "$@"; do
  case $name in
    demo) run_demo; plot "$build/demo" ;;
    bands) run_demo; plot "$build/demo" --only spectrum --only bands ;;
    pyramid | codec) run_demo; plot "$build/demo" --only "$name" ;;
    restoration) run_demo; draw_restoration ;;
    kept) "$root/benchmarks/run.sh" paper kept | python "$root/benchmarks/paper/draw_kept.py" "$work/picture.png" ;;
    rate-distortion) "$root/benchmarks/run.sh" codec series | python "$root/benchmarks/codec/plot.py" "$work/picture.png" ;;
    *) echo "There is no picture named $name." >&2; exit 2 ;;
  esac
  # A palette of 256 colours makes the file several times smaller. Pillow comes with matplotlib.
  python -c 'import sys; from PIL import Image
Image.open(sys.argv[1]).convert("RGB").quantize(method=Image.MAXCOVERAGE, dither=0).save(sys.argv[2], optimize=True)' \
    "$work/picture.png" "$root/docs/images/$name.png"
  echo "docs/images/$name.png"
done
