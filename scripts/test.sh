#!/usr/bin/env bash
# Installs missing packages, builds everything, and runs the tests. Arguments go to ctest.
# With --sanitize first, does so under AddressSanitizer and UndefinedBehaviorSanitizer.
set -euo pipefail
here=$(dirname "${BASH_SOURCE[0]}")
# shellcheck source=scripts/common.sh
source "$here/common.sh"
# shellcheck source=scripts/capture-packages.sh
source "$here/capture-packages.sh"

preset="test"
if [[ ${1-} == --sanitize ]]; then
  preset=sanitize
  shift
fi

packages=(doctest-dev python3 python3-jsonschema parallel cmark-gfm file dpkg-dev)
# Ubuntu ships Chromium only as a snap. The tests of the HTML page use any Chrome, and are skipped without one.
if grep -qx ID=debian /etc/os-release; then packages+=(chromium); fi
install_packages "${analyzer_packages[@]}" "${capture_test_packages[@]}" "${packages[@]}"

cd "$root"
quietly cmake --preset "$preset"
cmake --build --preset "$preset"
ctest --preset "$preset" -j "$(nproc)" "$@"
