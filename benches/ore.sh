#!/usr/bin/env bash
# Times this engine beside ORE, the Open Source Risk Engine, and redraws docs/images/error-against-time-ore.png.
set -euo pipefail
cd "$(dirname "$0")/.."
[ -x benches/.venv/bin/python ] || python3 -m venv benches/.venv
benches/.venv/bin/python -m pip install --quiet open-source-risk-engine==1.8.17.0
ORE_PYTHON=benches/.venv/bin/python cargo bench --bench peer
