#!/usr/bin/env bash
# Installs a requirements file into its own environment, .cache/NAME. Does nothing if that is up to date.
set -euo pipefail
cd "$(dirname "$0")/.."

environment=.cache/${1:?Pass a name and a requirements file}
requirements=$2
if cmp -s "$requirements" "$environment/requirements.txt"; then exit 0; fi

rm -rf "$environment"
python3 -m venv "$environment"
"$environment/bin/python" -m pip install --quiet --disable-pip-version-check --requirement "$requirements"
cp "$requirements" "$environment/requirements.txt"
