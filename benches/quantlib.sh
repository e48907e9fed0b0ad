#!/usr/bin/env bash
# Times this engine beside QuantLib, and redraws docs/images/error-against-time.png.
set -euo pipefail
cd "$(dirname "$0")/.."
[ -x benches/.venv/bin/python ] || python3 -m venv benches/.venv
benches/.venv/bin/python -m pip install --quiet QuantLib==1.44
QUANTLIB_PYTHON=benches/.venv/bin/python cargo bench --bench peer
