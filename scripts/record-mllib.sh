#!/usr/bin/env bash
# Records what MLlib gives for the new cases in test/ml/mllib/cases.js or, with --all, for every one.
# Needs Java 17, Python 3 and a build. The churn cases also need MASTIC_TEST_DATA.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install-python-tool.sh mllib test/ml/mllib/requirements.txt
node --input-type=module --eval "
  import * as all from './test/ml/mllib/cases.js';
  console.log(JSON.stringify(all, (_, value) => ([Infinity, -Infinity].includes(value) ? { number: String(value) } : value)));
" | .cache/mllib/bin/python test/ml/mllib/record.py "$@"
