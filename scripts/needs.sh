# shellcheck shell=bash
# Sourced by the other scripts: says what is missing, and installs it.

# Succeeds if a program is on the path, or if a file matches a pattern under /usr.
have() {
  case $1 in
    /*) compgen -G "$1" >/dev/null ;;
    *) command -v "$1" >/dev/null ;;
  esac
}

as_root() {
  if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

# Each argument is PROGRAM_OR_PATTERN=DEBIAN_PACKAGE.
need() {
  local pair missing=()
  for pair in "$@"; do
    have "${pair%=*}" || missing+=("${pair##*=}")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  if ! have apt-get; then
    echo "Missing, by their Debian names: ${missing[*]}. Install them and run this again." >&2
    exit 1
  fi
  echo "Missing: ${missing[*]}. Installing with apt-get." >&2
  as_root apt-get update -qq >&2
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

need_basics() {
  have cargo || { echo "Rust is missing: get it from https://rustup.rs" >&2; exit 1; }
  need cc=build-essential ffmpeg=ffmpeg
}

# A window is drawn through Vulkan or else OpenGL, in software if need be. Other systems bring their own.
need_window() {
  [ "$(uname)" = Linux ] || return 0
  library() { if have "/usr/lib*/$1"; then echo "/usr/lib*/$1"; else echo "/usr/lib/*/$1"; fi; }
  need "$(library libvulkan.so.1)=libvulkan1" '/usr/share/vulkan/icd.d/*.json=mesa-vulkan-drivers' \
    "$(library libEGL.so.1)=libegl1" "$(library libEGL_mesa.so.0)=libegl-mesa0" "$(library dri/swrast_dri.so)=libgl1-mesa-dri" \
    "$(library libxkbcommon-x11.so.0)=libxkbcommon-x11-0" "$(library libXcursor.so.1)=libxcursor1" \
    "$(library libXi.so.6)=libxi6" "$(library libX11-xcb.so.1)=libx11-xcb1"
}

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# Builds the release binary and sets $panelemu to it.
build_release() {
  cargo build --release --locked --manifest-path "$root/Cargo.toml" --target-dir "$root/target" >&2
  # shellcheck disable=SC2034 # The scripts that source this use it.
  panelemu=$root/target/release/panelemu
}

# Moves into a new folder, $scratch, which goes when the script ends.
enter_scratch() {
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
  cd "$scratch" || exit
}
