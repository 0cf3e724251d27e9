#!/usr/bin/env bash
# Installs moto, the S3 emulator that the tests start, into .cache/moto. Does nothing if it is up to date.
set -euo pipefail
cd "$(dirname "$0")/.."

requirements=test/support/moto-requirements.txt
if cmp -s "$requirements" .cache/moto/requirements.txt; then exit 0; fi

rm -rf .cache/moto
python3 -m venv .cache/moto
.cache/moto/bin/python -m pip install --quiet --disable-pip-version-check --requirement "$requirements"
cp "$requirements" .cache/moto/requirements.txt
