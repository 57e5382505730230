# shellcheck shell=bash
# Shared by the scripts in this folder. Sourcing it changes to the top of the project.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

build_packages=(g++ cmake ninja-build ccache pkg-config libcli11-dev libfmt-dev nlohmann-json3-dev libpq-dev
  libarchive-dev libsodium-dev libsqlite3-dev libtomlplusplus-dev libutf8proc-dev libxxhash-dev zlib1g-dev)
# shellcheck disable=SC2034 # The scripts that run tests use it.
test_packages=(libgtest-dev libgmock-dev libmariadb-dev man-db mariadb-server openssh-client openssh-sftp-server
  bzip2 gnucobol3 ncompress pgbouncer postgresql sqlite3 xz-utils zip zstd)

# Installs those of the named Debian packages that are missing, through sudo unless this is root.
install_packages() {
  local package missing=() as_root=()
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian, so these packages are taken to be installed: $*" >&2
    return
  fi
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "Install these packages as root, then run this again: ${missing[*]}" >&2
      exit 1
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# build TESTS [PACKAGE...]: installs what the build needs and the packages named, then builds in build/.
# TESTS is ON or OFF.
build() {
  local tests=$1 generator=()
  shift
  install_packages "${build_packages[@]}" "$@"
  [[ -f build/CMakeCache.txt ]] || generator=(-G Ninja)
  cmake -S . -B build "${generator[@]}" -DTURBOFERRY_TESTS="$tests" --log-level=WARNING >&2
  cmake --build build --parallel "$(nproc)" >&2
}

# Tests make thousands of small databases, which is quicker in memory if there is room and scripts may run there.
keep_scratch_in_memory() {
  [[ -z ${TMPDIR:-} && -w /dev/shm ]] || return 0
  (($(df --output=avail -k /dev/shm | tail -1) >= 4 * 1024 * 1024)) || return 0
  findmnt -no OPTIONS /dev/shm | grep -q noexec || export TMPDIR=/dev/shm
}

# build_sanitized address|thread [TARGET...]: builds with clang and that sanitizer, in build-address/ or build-thread/.
build_sanitized() {
  local kind=$1
  shift
  install_packages "${build_packages[@]}" clang libclang-rt-dev llvm libgtest-dev libgmock-dev libmariadb-dev
  cmake -S . -B "build-$kind" -G Ninja -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_BUILD_TYPE=Sanitize \
    -DTURBOFERRY_SANITIZE="$kind" --log-level=WARNING >&2
  cmake --build "build-$kind" --parallel "$(nproc)" --target "${@:-all}" >&2
}
