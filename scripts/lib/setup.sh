# Set-up that the scripts share. Each `need_…` function installs what is missing and is quick when nothing is.
# Sourcing this file moves to the root of the checkout.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

export SOJOURN_CACHE=${SOJOURN_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/sojourn}
readonly WASM=wasm32-unknown-unknown
readonly TRUNK_RELEASE=0.21.14
readonly MDBOOK_RELEASE=0.5.2
mkdir -p "$SOJOURN_CACHE"

say() { echo "==> $*" >&2; }
fail() { echo "error: $*" >&2; exit 1; }
has() { command -v "$1" >/dev/null; }
checksum() { cksum | cut -d' ' -f1; }

# apt_install ADVICE PACKAGE...: ADVICE says what to do on a system without these packages.
apt_install() {
    local advice=$1 as_root=()
    shift
    has apt-get || fail "$advice"
    if [ "$(id -u)" != 0 ]; then
        has sudo && sudo -v || fail "as root, run: apt-get update && apt-get install $*"
        as_root=(sudo)
    fi
    say "Installing $*"
    # One unreachable source fails the update, yet the others may hold the packages.
    "${as_root[@]}" apt-get update -qq || true
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" ||
        fail "$advice"
}

# conda_install NAME PACKAGE...: makes the folder conda-NAME in the cache, if micromamba is there to do it.
conda_install() {
    local folder=$SOJOURN_CACHE/conda-$1
    shift
    [ ! -e "$folder/.complete" ] || return 0
    has micromamba || return 1
    say "Installing $* from conda-forge"
    rm -rf "$folder"
    micromamba create --yes --quiet --prefix "$folder" --channel conda-forge "$@" && touch "$folder/.complete"
}

check_rust_version() {
    local wanted found
    wanted=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
    found=$(rustc --version | cut -d' ' -f2)
    [ "$(printf '%s\n' "$wanted" "$found" | sort -V | head -n 1)" = "$wanted" ] ||
        fail "Rust $found is too old: this needs $wanted or later. Run: rustup update"
}

need_rust() {
    has cargo || PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
    has cargo || fail "Rust is missing: install it from https://rustup.rs"
    check_rust_version
    has cc || apt_install "install a C compiler, which Rust links with" build-essential
}

need_rust_linters() {
    need_rust
    cargo fmt --version &>/dev/null && cargo clippy --version &>/dev/null ||
        rustup component add rustfmt clippy || fail "install rustfmt and clippy"
}

need_node() {
    has node && has npm || apt_install "install Node.js 20 or later, with npm" nodejs npm
    [ "$(node -p 'parseInt(process.versions.node)')" -ge 20 ] ||
        fail "Node.js $(node --version) is too old: install version 20 or later"
    local locked
    locked=$(checksum <package-lock.json)
    if [ "$(cat node_modules/.installed 2>/dev/null)" != "$locked" ]; then
        say "Installing the npm packages"
        npm ci --ignore-scripts --no-audit --no-fund
        echo "$locked" >node_modules/.installed
    fi
    PATH=$PWD/node_modules/.bin:$PATH
}

need_browser() {
    [ -n "${CHROMIUM:-}" ] || has chromium || has chromium-browser || has google-chrome ||
        apt_install "install Chromium, or set CHROMIUM to its path" chromium fonts-dejavu-core
}

# Firefox, and WebKit with a display to run on.
need_other_engines() {
    has firefox-esr || has firefox || apt_install "install Firefox" firefox-esr
    has WebKitWebDriver && has xvfb-run ||
        apt_install "install WebKitGTK's driver and Xvfb" webkit2gtk-driver xvfb xauth dbus-x11
}

# HAProxy, nginx and Tomcat, on which the tests try the exported settings.
need_servers() {
    PATH=$PATH:/usr/sbin
    has haproxy && has nginx || apt_install "install HAProxy and nginx" haproxy nginx-light
    has javac || apt_install "install a JDK, version 17 or later" default-jdk-headless
    [ -e "${TOMCAT_JAR:-/usr/share/java/tomcat10-embed-core.jar}" ] ||
        apt_install "set TOMCAT_JAR to tomcat-embed-core.jar, 10.1.25 or later" libtomcat10-embed-java
}

# need_crate COMMAND VERSION CARGO_INSTALL_ARGUMENT...: puts that version of the command on PATH.
need_crate() {
    local command=$1 version=$2 root=$SOJOURN_CACHE/$1-$2
    shift 2
    [ "$("$command" --version 2>/dev/null)" != "$command $version" ] || return 0
    if [ ! -x "$root/bin/$command" ]; then
        say "Compiling $command $version, once"
        CARGO_PROFILE_RELEASE_LTO=false cargo install --root "$root" --version "$version" "$@"
    fi
    PATH=$root/bin:$PATH
}

need_mdbook() {
    if conda_install "mdbook-$MDBOOK_RELEASE" "mdbook=$MDBOOK_RELEASE"; then
        PATH=$PATH:$SOJOURN_CACHE/conda-mdbook-$MDBOOK_RELEASE/bin
    else
        CARGO_PROFILE_RELEASE_OPT_LEVEL=0 need_crate mdbook "$MDBOOK_RELEASE" --locked mdbook
    fi
}

# MkDocs, Sphinx and mdBook, in which the tests embed the calculator.
need_documentation_tools() {
    need_mdbook
    local wanted=tests/browser/docs-sites.requirements.txt folder=$SOJOURN_CACHE/documentation-tools
    ! cmp -s "$wanted" "$folder/installed.txt" || return 0
    python3 -c 'import ensurepip, venv' 2>/dev/null || apt_install "install Python 3, with venv" python3 python3-venv
    say "Installing MkDocs and Sphinx"
    python3 -m venv --clear "$folder"
    "$folder/bin/pip" install --quiet --disable-pip-version-check --requirement "$wanted"
    cp "$wanted" "$folder/installed.txt"
}
