#!/usr/bin/env bash
# Installs Debian's Chromium for the browser tests, unless there is one already.
set -euo pipefail

if [ -n "${MASTIC_CHROMIUM:-}" ] || command -v chromium chromium-browser google-chrome >/dev/null; then exit 0; fi
if ! command -v apt-get >/dev/null; then
  echo 'Install Chromium, or set MASTIC_CHROMIUM to its path. Until then the browser tests are skipped.' >&2
  exit 0
fi

as_root=(env DEBIAN_FRONTEND=noninteractive)
if [ "$(id -u)" != 0 ]; then as_root=(sudo "${as_root[@]}"); fi
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" apt-get install -y -qq --no-install-recommends chromium fonts-dejavu-core >/dev/null
