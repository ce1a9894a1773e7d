#!/bin/sh
# Prints the first Python of 3.12 or later among the argument, PATH and pyenv.
# If there is none, it prints the argument.
for python in "$1" python3.12 python3.13 "${PYENV_ROOT:-$HOME/.pyenv}"/versions/3.1[2-9]*/bin/python; do
    if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 12))' 2>/dev/null; then
        echo "$python"
        exit
    fi
done
echo "$1"
