#!/usr/bin/env bash
# Cross-builds one static build-windows/gpucrash.exe on Debian 12, and tests it under Wine.
# It needs Debian's source packages, which a mirror may lack, so scripts/test.sh does not run it.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

build=$root/build-windows
prefix=$build/prefix
sources=$build/sources

# With a private copy of the system's list of mirrors, so that the system's own stays as it is.
fetch_sources() {
  mkdir -p "$sources/apt/parts" "$sources/apt/lists/partial" "$sources/apt/cache"
  local list
  for list in /etc/apt/sources.list /etc/apt/sources.list.d/*.{list,sources}; do
    [[ -f $list ]] || continue
    sed -E 's/^deb /deb-src /; s/^Types:.*/Types: deb-src/' "$list" >"$sources/apt/parts/$(basename "$list")"
  done
  local options=(-o Dir::Etc::sourcelist=/dev/null -o "Dir::Etc::sourceparts=$sources/apt/parts"
    -o "Dir::State::lists=$sources/apt/lists" -o "Dir::Cache=$sources/apt/cache")
  quietly apt-get "${options[@]}" update
  local package version
  for package in re2 pugixml fmtlib zlib; do
    # Newest first: a mirror may list a version whose files it lacks.
    for version in $(apt-cache "${options[@]}" showsrc "$package" | sed -n 's/^Version: //p' | sort -Vr); do
      (cd "$sources" && apt-get "${options[@]}" source "$package=$version" &>>fetch.log) && continue 2
    done
    echo "Could not fetch the source of $package; see $sources/fetch.log" >&2
    return 1
  done
}

# cross_build SOURCE BUILD CMAKE_OPTION...
cross_build() {
  PKG_CONFIG_LIBDIR=$prefix/lib/pkgconfig quietly cmake -S "$1" -B "$2" -G Ninja --toolchain "$root/cmake/mingw.cmake" \
    -DCMAKE_BUILD_TYPE=Release -DCMAKE_FIND_ROOT_PATH="$prefix" -DCMAKE_PREFIX_PATH=/ -DCMAKE_INSTALL_PREFIX="$prefix" "${@:3}"
  quietly cmake --build "$2"
}

install_library() {
  cross_build "$1" "$1/cross" "${@:2}"
  quietly cmake --install "$1/cross"
}

# Debian strips three generated files from RE2.
regenerate_re2() (
  cd "$1"
  perl re2/make_perl_groups.pl >re2/perl_groups.cc
  for table in casefold groups; do /usr/bin/python3 "re2/make_unicode_$table.py" >"re2/unicode_$table.cc"; done
)

# zlib, and the reading half of the minizip that comes with it.
install_zlib() (
  cd "$1"
  x86_64-w64-mingw32-gcc-posix -O2 -w -I. -c adler32.c crc32.c inf*.c uncompr.c zutil.c contrib/minizip/{unzip,ioapi}.c
  x86_64-w64-mingw32-ar rcs "$prefix/lib/libminizip.a" unzip.o ioapi.o
  x86_64-w64-mingw32-ar rcs "$prefix/lib/libz.a" adler32.o crc32.o inf*.o uncompr.o zutil.o
  cp zlib.h zconf.h "$prefix/include"
  cp contrib/minizip/{unzip,ioapi}.h "$prefix/include/minizip"
  printf 'Name: minizip\nDescription: minizip\nVersion: 1\nLibs: -L%s -lminizip\n' "$prefix/lib" >"$prefix/lib/pkgconfig/minizip.pc"
)

build_libraries() {
  mkdir -p "$prefix"/{include/minizip,lib/pkgconfig,share/cmake}
  fetch_sources
  regenerate_re2 "$sources"/re2-*/
  install_library "$sources"/re2-*/ -DRE2_BUILD_TESTING=OFF
  install_library "$sources"/pugixml-*/
  install_library "$sources"/fmtlib-*/ -DFMT_TEST=OFF -DFMT_DOC=OFF
  install_zlib "$sources"/zlib-*/
  # These are headers only, and the same for any system.
  cp -r /usr/include/{CLI,nlohmann} "$prefix/include"
  cp -r /usr/share/cmake/{CLI11,nlohmann_json} "$prefix/share/cmake"
  touch "$prefix/complete"
}

install_packages "${analyzer_packages[@]}" g++-mingw-w64-x86-64-posix wine wine64 dpkg-dev perl unicode-data python3-six \
  python3-jsonschema
[[ -f $prefix/complete ]] || build_libraries
cross_build "$root" "$build" -DGPUCRASH_BUILD_CAPTURE=OFF -DGPUCRASH_WERROR=ON

export WINEPREFIX=$build/wine WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml=;winemenubuilder.exe=d' LC_ALL=C.UTF-8
trap 'wineserver -k || true' EXIT
[[ -d $WINEPREFIX ]] || { quietly wine wineboot -i && wineserver -w; }
# Started here, Wine's services do not hold on to each test's pipes.
wineserver -p
wine wineboot </dev/null &>/dev/null
cd "$root/tests/e2e"
GPUCRASH="wine $(printf %q "$build/gpucrash.exe")" /usr/bin/python3 -m unittest on_windows test_cases.Cases.test_labels \
  test_golden.Golden test_golden.Frozen test_input.Encodings test_input.Paths test_uploads test_triage.Gate
