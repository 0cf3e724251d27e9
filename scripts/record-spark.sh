#!/usr/bin/env bash
# Records what PySpark gives for the new cases in test/spark/cases or, with --all, for every one.
# Needs Java 17 and Python 3.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install-python-tool.sh pyspark test/spark/requirements.txt
.cache/pyspark/bin/python test/spark/record.py "$@"
