#!/usr/bin/env bash
# Installs missing packages, builds an optimised build/gpucrash, and runs it with these arguments.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

build_analyzer
exec "$root/build/gpucrash" "$@"
