#!/usr/bin/env bash
# Installs moto, the S3 emulator that the tests start, into .cache/moto. Does nothing if it is up to date.
exec "$(dirname "$0")/install-python-tool.sh" moto test/support/moto-requirements.txt
