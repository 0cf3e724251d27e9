#!/usr/bin/env bash
# Installs all of moto, and cfn-lint, into .cache/cloud for the deployment tests. Does nothing if they are up to date.
exec "$(dirname "$0")/install-python-tool.sh" cloud test/infra/support/requirements.txt
