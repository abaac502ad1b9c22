# shellcheck shell=bash
# Sourced by the scripts of the browser app: provides Node.js, the npm packages and Rust for WebAssembly.
# shellcheck source=scripts/needs.sh
. "$(dirname "${BASH_SOURCE[0]}")/needs.sh"

tools=$root/target/tools

# Usage: use_conda FOLDER OTHER_WAY PACKAGE...
# Installs packages from conda-forge into target/tools/FOLDER, once, and puts them first on the path.
# OTHER_WAY tells a user without micromamba how else to get them.
use_conda() {
  local prefix=$tools/$1 other_way=$2
  shift 2
  if [ "$(cat "$prefix/installed" 2>/dev/null)" != "$*" ]; then
    if ! have micromamba; then
      echo "Missing: $*. $other_way Or install micromamba (see \"Micromamba Installation\" in Mamba's manual," \
        "or \`brew install micromamba\`) and run this again, which then takes it from conda-forge." >&2
      exit 1
    fi
    echo "Missing: $*. Installing from conda-forge into $prefix." >&2
    # An installation that was interrupted is started again.
    rm -rf "$prefix"
    micromamba create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge "$@" >&2
    echo "$*" >"$prefix/installed"
  fi
  PATH=$prefix/bin:$PATH
}

# Succeeds if a version such as 20.19.2 fits "engines" in web/package.json.
is_supported_node() {
  local major minor
  IFS=. read -r major minor _ <<<"$1"
  [[ $major$minor =~ ^[0-9]+$ ]] && ((major == 20 && minor >= 19 || major == 22 && minor >= 13 || major >= 24))
}

need_node() {
  if have node; then
    have npm && is_supported_node "$(node -p process.versions.node)" && return
  elif have apt-cache; then
    # A new system has no lists of packages yet, and so no candidate.
    [ -n "$(debian_node_version)" ] || as_root apt-get update -qq >&2
    is_supported_node "$(debian_node_version)" && need node=nodejs npm=npm && return
  fi
  use_conda node 'Install Node.js 22.13 or later with npm, from https://nodejs.org.' nodejs=22
}

debian_node_version() {
  LC_ALL=C apt-cache policy nodejs | sed -n 's/^ *Candidate: \([0-9]\)/\1/p'
}

need_npm_packages() {
  need_node
  # npm writes this file last.
  [ "$root/web/node_modules/.package-lock.json" -nt "$root/web/package-lock.json" ] ||
    (cd "$root/web" && npm ci --no-audit --no-fund --loglevel error >&2)
}

# Succeeds if the Rust on the path is new enough for Cargo.toml.
is_supported_rust() {
  local needed found
  needed=$(sed -n 's/^rust-version = "1\.\([0-9]*\).*/\1/p' "$root/Cargo.toml")
  found=$(rustc --version 2>/dev/null | sed -n 's/^rustc 1\.\([0-9]*\).*/\1/p')
  have cargo && ((${found:-0} >= needed))
}

# Makes the `cargo` on the path one that builds for WebAssembly. This may change the compiler, so callers
# that also build for this machine use a subshell.
need_wasm_rust() {
  local target=wasm32-unknown-unknown
  need cc=build-essential
  if is_supported_rust; then
    [ -d "$(rustc --print target-libdir --target $target)" ] && return
    # Once conda-forge's Rust is there, rustup has already failed to add the target.
    if [ ! -f "$tools/rust/installed" ] && have rustup && rustup target add $target >&2; then
      [ -d "$(rustc --print target-libdir --target $target)" ] && return
    fi
  fi
  use_conda rust "Install the current Rust from https://rustup.rs, and run \`rustup target add $target\`." \
    rust=1.96.0 rust-std-$target=1.96.0
}

need_chromium() {
  [ -n "${CHROMIUM:-}" ] || have chromium-browser || have google-chrome || need chromium=chromium
}
