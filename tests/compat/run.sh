#!/bin/bash
# `make test-compat`: the test suite on the oldest libraries, and on the newest Python, that a Pi or a Jetson comes with.
#
# Usage: tests/compat/run.sh [old | new | jammy | all] [PYTEST ARGUMENT]...
#   old  Debian 12's own Python 3.11, NumPy 1.24 and OpenCV 4.6
#   new  Python 3.13, from PATH, from pyenv or named by PYTHON313
#   jammy  Python 3.10, as in Ubuntu 22.04; likewise, or named by PYTHON310
set -euo pipefail

cd "$(dirname "$0")/../.."
CACHE=${XDG_CACHE_HOME:-$HOME/.cache}/edgethresh-tests
DEBS=(python3-venv python3-numpy python3-opencv)

die() { echo "$*" >&2 && exit 1; }

# The project's dependencies, its peers and its test tools, one a line.
requirements() {
    /usr/bin/python3 -c 'import tomllib
project = tomllib.load(open("pyproject.toml", "rb"))["project"]
extras = project["optional-dependencies"]
print(*project["dependencies"], *extras["peers"], *extras["test"], sep="\n")' | grep -Ev '^(edgethresh|import-linter|mypy|ruff)'
}

# The project goes in by itself, so that pip cannot bring its own OpenCV along.
install_into() {
    "$1/bin/python" -m pip install --quiet --prefer-binary --requirement /dev/stdin
    "$1/bin/python" -m pip install --quiet --no-deps --editable . picamera2==0.3.38
}

prepare_old() {
    if ! /usr/bin/python3 -c 'import ensurepip, numpy, cv2' 2>/dev/null; then
        [[ $(id -u) == 0 ]] || die "Install what this needs: sudo apt-get install ${DEBS[*]}"
        apt-get -qq update
        DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends "${DEBS[@]}" >/dev/null
    fi
    /usr/bin/python3 -m venv --system-site-packages "$1"
    { requirements | grep -v '^opencv' && echo 'numpy==1.24.*'; } | install_into "$1"
    "$1/bin/python" -c 'import cv2, numpy
found = numpy.__version__, cv2.__version__
assert found[0].startswith("1.24.") and found[1].startswith("4.6."), f"this needs Debian 12, but found {found}"'
}

# The folder, the minor version, and a Python that the user named.
prepare_python() {
    local python
    for python in "$3" "python3.$2" "${PYENV_ROOT:-$HOME/.pyenv}/versions/3.$2".*/bin/python ''; do
        "$python" -c "import sys; sys.exit(sys.version_info[:2] != (3, $2))" 2>/dev/null && break
    done
    [[ $python ]] || die "There is no Python 3.$2. Run 'pyenv install 3.$2', or set PYTHON3$2 to one."
    "$python" -m venv "$1"
    requirements | install_into "$1"
}

prepare_new() { prepare_python "$1" 13 "${PYTHON313:-}"; }

prepare_jammy() { prepare_python "$1" 10 "${PYTHON310:-}"; }

sides=(old new jammy)
case ${1:-} in
old | new | jammy) sides=("$1") && shift ;;
all | both) shift ;;
esac

verdicts=()
for side in "${sides[@]}"; do
    environment=$CACHE/compat-$side
    "prepare_$side" "$environment"
    versions=$("$environment/bin/python" -c 'import platform, cv2, numpy
print(f"Python {platform.python_version()}, NumPy {numpy.__version__}, OpenCV {cv2.__version__}")')
    echo "$versions"
    if PATH=$environment/bin:$PATH python -m pytest --quiet "$@"; then
        verdicts+=("PASS $versions")
    else
        verdicts+=("FAIL $versions")
    fi
done
printf '%s\n' "${verdicts[@]}"
[[ ${verdicts[*]} != *FAIL* ]]
