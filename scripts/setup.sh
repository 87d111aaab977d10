#!/bin/sh
# Installs what is missing, saying so first: system packages, then .venv with emgrig and the extras in $1.
set -eu
cd "$(dirname "$0")/.."
extras=${1:-}
python=${PYTHON:-python3}

has() { command -v "$1" >/dev/null 2>&1; }
has_python() { "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; }
has_venv() { "$python" -c 'import ensurepip' 2>/dev/null; }
has_headers() { "$python" -c 'import os, sys, sysconfig; sys.exit(not os.path.exists(sysconfig.get_path("include") + "/Python.h"))' 2>/dev/null; }
has_newlib() { has arm-none-eabi-gcc && [ -f "$(arm-none-eabi-gcc -print-file-name=nano.specs)" ]; }

missing=
has_newlib || missing="$missing gcc-arm-none-eabi libnewlib-arm-none-eabi"
echo '#include <stdio.h>' | "${CC:-cc}" -E - >/dev/null 2>&1 || missing="$missing gcc libc6-dev"
has_venv || missing="$missing python3-venv"
has_headers || missing="$missing python3-dev"

if [ -n "$missing" ]; then
    if has apt-get; then
        as_root=$([ "$(id -u)" = 0 ] || echo sudo)
        echo "Installing with ${as_root:+sudo }apt-get:$missing"
        $as_root apt-get update -qq
        # shellcheck disable=SC2086
        $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
    elif has brew && ! has_newlib; then
        echo "Installing with brew: the cask gcc-arm-embedded"
        brew install --cask gcc-arm-embedded
    else
        echo "Install these with your package manager (Debian's names), then try again:$missing" >&2
        exit 2
    fi
fi
if ! has_python; then
    echo "emgrig needs Python 3.11 or newer, and $python is not. Name one: make robot PYTHON=python3.12" >&2
    exit 2
fi

# One stamp for each set of extras, so that a second run does nothing unless these files changed.
stamp=.venv/installed-${extras:-core}
wanted=$(cat pyproject.toml setup.py sim/emgrig/core/*.[ch] sim/emgrig/core/*/*.[ch] | cksum)$(pwd)
# A `pip install .` without -e leaves a copy in .venv, which would hide every later edit from the tests.
is_this_checkout() { .venv/bin/python -c 'import emgrig, os, sys; sys.exit(not os.path.samefile(emgrig.__path__[0], "sim/emgrig"))' 2>/dev/null; }
[ "$(cat "$stamp" 2>/dev/null)" = "$wanted" ] && is_this_checkout && exit 0
.venv/bin/python -m pip --version >/dev/null 2>&1 || { echo "Making .venv" && "$python" -m venv --clear .venv; }
echo "Installing emgrig${extras:+[$extras]} into .venv"
.venv/bin/python -m pip install --quiet --disable-pip-version-check --editable ".${extras:+[$extras]}"
echo "$wanted" >"$stamp"
