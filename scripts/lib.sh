# shellcheck shell=bash
# Shared by the scripts: finding, installing and building what they need. All talk goes to
# standard error, so that a program's own output can be piped.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
readonly root
readonly unpacked=$root/build/packages
readonly venv=$root/build/venv
jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(getconf _NPROCESSORS_ONLN)}
# .ci/run turns this on: warnings are then errors, and scripts/test builds the benchmark too.
strict=${SIMDGRAY_STRICT:-OFF}

say() { printf '%s\n' "$*" >&2; }
die() {
  say "$*"
  exit 1
}
have() { command -v "$1" >/dev/null; }

# Shows a command's output only if it fails.
quietly() {
  local output
  output=$("$@" 2>&1 </dev/null) || die "$output"$'\n'"failed: $*"
}

# exclusively NAME COMMAND...: scripts that run side by side take turns at what they share.
exclusively() {
  mkdir -p "$root/build"
  (
    ! have flock || flock 9
    "${@:2}" 9>&-
  ) 9>"$root/build/$1.lock"
}

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

can_be_root() {
  ((EUID == 0)) || { have sudo && { sudo -n true 2>/dev/null || { [[ -t 2 ]] && sudo -v; }; }; }
}

# A probe is a command, a header, an absolute path or a Python module in brackets.
present() {
  local prefix
  case $1 in
  /*) [[ -e $1 ]] ;;
  \[*\]) python3 -c "import ${1//[][]/}" 2>/dev/null ;;
  *.h | *.hpp)
    for prefix in /usr /usr/local /opt/homebrew "$unpacked/usr"; do
      [[ -e $prefix/include/$1 ]] && return
    done
    return 1
    ;;
  *) have "$1" ;;
  esac
}

# Takes PACKAGE:PROBE pairs and installs the Debian packages whose probe fails. If it cannot, it
# fails, and leaves their names in `missing`.
try_install() {
  local pair
  missing=()
  for pair; do
    present "${pair#*:}" || missing+=("${pair%%:*}")
  done
  ((${#missing[@]} != 0)) || return 0
  have apt-get && can_be_root || return 1
  exclusively apt apt_install "${missing[@]}"
}

apt_install() {
  say "installing with apt: $*"
  as_root apt-get update -qq >&2 </dev/null || true
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends \
    -o DPkg::Lock::Timeout=600 "$@" >/dev/null </dev/null
}

need() {
  try_install "$@" || die "Please install these packages (as Debian names them): ${missing[*]}"
}

want() {
  try_install "$@" || say "going on without: ${missing[*]}"
}

# Libraries that CMake can fetch as a last resort. Without root, Debian's are unpacked under build/.
need_libraries() {
  try_install "$@" && return
  if have apt-get && mkdir -p "$unpacked" && (
    say "unpacking into $unpacked: ${missing[*]}"
    cd "$unpacked" && apt-get download -qq "${missing[@]}" >&2 &&
      for package in ./*.deb; do dpkg-deb -x "$package" . && rm "$package"; done
  ); then
    return
  fi
  say "These packages (as Debian names them) are missing, so CMake will fetch them: ${missing[*]}"
  need git:git
}

# Ubuntu 22.04's is too old.
need_cmake() {
  local version
  have cmake || try_install cmake:cmake || true
  version=$(cmake --version 2>/dev/null | sed -n '1s/^cmake version //p') || true
  if [[ $(printf '3.25\n%s\n' "${version:-0}" | sort -V | head -n 1) != 3.25 ]]; then
    need_python cmake
    PATH=$("$venv/bin/python" -c 'import cmake; print(cmake.CMAKE_BIN_DIR)'):$PATH
  fi
}

need_toolchain() {
  need g++:"${CXX:-c++}"
  need_cmake
  want git:git # CMake fetches a library that is too old
  have make || need ninja-build:ninja
  need_libraries libxsimd-dev:xsimd/xsimd.hpp libcli11-dev:CLI/CLI.hpp libfmt-dev:fmt/format.h \
    libutfcpp-dev:utf8.h
  have ninja && export CMAKE_GENERATOR=${CMAKE_GENERATOR:-Ninja}
  export CMAKE_PREFIX_PATH=${CMAKE_PREFIX_PATH:+$CMAKE_PREFIX_PATH:}$unpacked/usr
}

# Installs groups of scripts/requirements/ into the virtual environment.
need_python() { exclusively pip pip_install "$@"; }

pip_install() {
  local group file
  if [[ ! -e $venv/bin/pip ]]; then
    need python3:python3 'python3-venv:[ensurepip]'
    python3 -m venv "$venv"
  fi
  for group; do
    file=$root/scripts/requirements/$group.txt
    if ! cmp -s "$file" "$venv/$group.txt"; then
      say "installing with pip into $venv: $(xargs <"$file")"
      quietly "$venv/bin/python" -m pip install -r "$file"
      cp "$file" "$venv/$group.txt"
    fi
  done
}

# configure PRESET [OPTION...]
configure() { quietly cmake -S "$root" --preset "$@"; }

# build PRESET [TARGET...]
build() {
  local folder=$root/build/$1
  shift
  quietly cmake --build "$folder" -j "$jobs" ${1:+--target "$@"}
}

# build_wheel PYTHON FOLDER: from the unpacked sdist. All Pythons share the library's objects, so only
# the binding is compiled again.
build_wheel() {
  rm -f "$root/build/binding/objects/CMakeCache.txt"
  quietly "$1" -m build --wheel --outdir "$2" "$root/build/binding/source" \
    -Cbuild-dir="$root/build/binding/objects" -Ccmake.define.SIMDGRAY_WERROR="$strict"
}

# Builds the Python package as a user's pip would, sdist first, if its sources have changed.
install_binding() {
  local stamp=$venv/binding.stamp
  need_python test
  [[ -e $(python3 -c 'import sysconfig; print(sysconfig.get_path("include"))')/Python.h ]] ||
    need python3-dev:/absent
  if [[ ! -e $stamp || ! -e $root/build/binding || -n $(cd "$root" && find CMakeLists.txt pyproject.toml cmake include python src support \
    -type f -newer "$stamp" -not -path '*/__pycache__/*') ]]; then
    say "building the Python package"
    rm -rf "$root/build/dist" "$root/build/binding"
    mkdir -p "$root/build/binding/source"
    quietly "$venv/bin/python" -m build --sdist --outdir "$root/build/dist" "$root"
    tar -xf "$root"/build/dist/*.tar.gz -C "$root/build/binding/source" --strip-components 1
    build_wheel "$venv/bin/python" "$root/build/dist"
    quietly "$venv/bin/python" -m pip install --force-reinstall --no-deps "$root"/build/dist/*.whl
    touch "$stamp"
  fi
}
