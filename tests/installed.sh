#!/bin/sh
# Installs the package into an empty environment, and does the three jobs outside the checkout.
# Usage: sh tests/installed.sh [PYTHON] [wheel|git]
set -eu
python=${1:-python3}
checkout=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
"$python" -m venv "$work/env"
cd "$work"
PATH="$work/env/bin:$PATH"

if [ "${2:-wheel}" = git ]; then
    pip install --quiet "git+file://$checkout"
else
    mkdir source
    for part in pyproject.toml README.md LICENSE symbolic_bath derivations; do
        cp -R "$checkout/$part" source
    done
    pip wheel --quiet --no-deps --wheel-dir dist ./source
    pip install --quiet dist/*.whl
fi

symbolic-bath derive --out out
symbolic-bath verify '[a^n, a^\dagger] = n a^{n-1} \qquad (n \ge 1)' --boson a
symbolic-bath check out/E.tex | tail -n 1
symbolic-bath export oscillator --to python --out oscillator.py
python - <<'PYTHON'
import importlib.resources
import math

import oscillator

assert importlib.resources.files("symbolic_bath").joinpath("py.typed").is_file()
survival = oscillator.element(1, 1, 1, 1, 2.0, 1.0, 0.5, 0.0)
assert abs(survival - math.exp(-1)) < 1e-14, survival
PYTHON
echo "The installed package works on $(python --version)."
