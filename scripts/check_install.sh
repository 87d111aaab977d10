#!/bin/sh
# Installs emgrig into a new environment outside the checkout, and uses it there.
# Usage: check_install.sh [wheel] [sdist] [git]. The wheel is built from the sdist, so it checks both.
set -eu
checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
"$checkout/.venv/bin/python" -m build --outdir "$scratch/dist" "$checkout" >"$scratch/build.log" 2>&1 ||
    { cat "$scratch/build.log"; exit 1; }
cd "$scratch"
export EMGRIG_CACHE_DIR="$scratch/cache"

for kind in ${*:-wheel}; do
    case $kind in
    wheel) source=$(echo dist/*.whl) ;;
    sdist) source=$(echo dist/*.tar.gz) ;;
    git) source=git+file://$checkout ;;
    *) echo "Choose from: wheel sdist git" >&2 && exit 2 ;;
    esac
    "$checkout/.venv/bin/python" -m venv "$kind"
    "$kind/bin/python" -m pip install --quiet --disable-pip-version-check --no-compile "$source"
    "$kind/bin/emgrig" run gate --out "$kind/out" >/dev/null
    "$kind/bin/emgrig" sweep gate rest --out "$kind/sweep" >/dev/null
    "$kind/bin/emgrig" run contaminant rest --duration 0.3s >/dev/null
    "$kind/bin/emgrig" run gesture rest --duration 0.3s >/dev/null
    "$kind/bin/robot" --console quiet --outputdir "$kind/robot" "$checkout/robot_tests/gate/boot.robot"
    # Nothing that is not Python may be left behind.
    installed=$("$kind/bin/python" -c 'import sysconfig; print(sysconfig.get_path("platlib"))')
    git -C "$checkout" ls-files sim tools firmware platforms | grep -v '^sim/emgrig/core/.*\.[ch]$' |
        sed 's|^sim/||; s|^tools/||; s|^firmware/|emgrig_tools/&|; s|^platforms/|emgrig/&|' |
        while read -r file; do [ -f "$installed/$file" ] || { echo "The $kind lacks $file" >&2 && exit 1; }; done
    echo "emgrig works when installed from the $kind."
done
