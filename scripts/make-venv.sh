#!/bin/sh
# Installs this checkout, editable, into the virtual environment named by the first argument.
set -eu
venv=$1
python=${PYTHON:-python3}

"$python" - <<'CHECK'
import sys

if sys.version_info < (3, 10):
    sys.exit("edgethresh needs Python 3.10 or later. Name one, as in: make PYTHON=python3.11")
if sys.maxsize < 2**32:
    sys.exit("edgethresh needs a 64-bit system, because Numba has no 32-bit build.")
CHECK

# A Pi's picamera2 comes from apt, and works only with the NumPy that it was built against.
shared=
numpy=numpy
if "$python" -c 'import importlib.util as i, sys; sys.exit(not i.find_spec("picamera2"))'; then
    shared=--system-site-packages
    numpy=numpy==$("$python" -c 'import numpy; print(numpy.__version__)')
fi

echo "Installing edgethresh into $venv ..." >&2
"$python" -m venv $shared "$venv"
"$venv/bin/pip" install --quiet "$numpy" --editable .
