# The toolchain for WebAssembly. `need_wasm` changes PATH and cargo's environment, so native builds come before it
# or in another shell.

source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"

has_wasm_target() { [ -d "$(rustc --print sysroot)/lib/rustlib/$WASM" ]; }

# has_std_source [RUSTC]
has_std_source() { [ -d "$("${1:-rustc}" --print sysroot)/lib/rustlib/src/rust/library" ]; }

has_debian_toolchain() {
    [ -x /usr/bin/cargo ] && [ -x /usr/bin/cargo-clippy ] && has wasm-ld-22 && has_std_source /usr/bin/rustc
}

# Where rustup cannot download the target, Debian's compiler builds the standard library from its source.
use_debian_toolchain() {
    has_debian_toolchain || apt_install "run: rustup target add $WASM" \
        rustc-web cargo-web rust-web-src rust-web-clippy lld-22
    # Links, so that the rest of /usr/bin does not come before the user's own Node.js or Python.
    local tool links=$SOJOURN_CACHE/debian-rust
    mkdir -p "$links"
    for tool in cargo rustc cargo-clippy clippy-driver; do
        [ -e "$links/$tool" ] || ln -sf "/usr/bin/$tool" "$links/$tool"
    done
    # Cargo looks for its subcommands in its own bin folder first, unless PATH names that folder.
    PATH=$links:$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
    export RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std,panic_abort
    export CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=wasm-ld-22
}

# Panic messages are a tenth of the download, and nothing shows them. Leaving them out takes unstable options and
# the standard library's source. Without either the site is the same, but larger.
drop_panic_messages() {
    has_std_source || { has rustup && rustup component add rust-src; } || true
    if has_std_source && RUSTC_BOOTSTRAP=1 rustc -Zunstable-options -Cpanic=immediate-abort --print cfg &>/dev/null; then
        export RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std,panic_abort CARGO_UNSTABLE_PANIC_IMMEDIATE_ABORT=true
        export CARGO_PROFILE_PAGE_PANIC=immediate-abort CARGO_PROFILE_WORKER_PANIC=immediate-abort
    else
        say "This compiler keeps the panic messages, so the site will be larger"
    fi
}

need_wasm() {
    need_rust
    need_node
    # Trunk only starts other programs, so optimizing it would be time lost.
    CARGO_PROFILE_RELEASE_OPT_LEVEL=0 need_crate trunk "$TRUNK_RELEASE" --locked trunk
    CARGO_PROFILE_RELEASE_OPT_LEVEL=1 need_crate wasm-bindgen \
        "$(sed -n '/^name = "wasm-bindgen"$/{n;s/version = "\(.*\)"/\1/p;}' Cargo.lock)" \
        wasm-bindgen-cli --bin wasm-bindgen
    CARGO_PROFILE_RELEASE_OPT_LEVEL=1 need_crate wasm-split-cli "$SPLITTER_RELEASE" \
        --locked wasm_split_cli_support --features build-binary
    if ! has_wasm_target; then
        if has_debian_toolchain || ! has rustup || ! rustup target add "$WASM" || ! has_wasm_target; then
            use_debian_toolchain
        fi
    fi
    drop_panic_messages
    cargo fetch --locked --quiet
    # Only with a target does this include what the standard library needs.
    cargo fetch --locked --quiet --target "$WASM"
    export CARGO_TARGET_DIR=$PWD/target/wasm TRUNK_OFFLINE=true
}

# with_cached_dependencies NAME "PROFILE_FOLDER..." COMMAND...
# Every checkout builds in a folder of its own, but starts from the dependencies that an earlier one compiled.
with_cached_dependencies() {
    local name=$1 profile folders=() archive=$SOJOURN_CACHE/dependencies-$1
    for profile in $2; do folders+=("$profile" "$WASM/$profile"); done
    shift 2
    local key started=$CARGO_TARGET_DIR/.started-$name
    key=$({ rustc --version; cat Cargo.toml Cargo.lock .cargo/config.toml scripts/lib/wasm.sh; } | checksum)
    mkdir -p "$CARGO_TARGET_DIR"
    if [ ! -e "$started" ] && [ -e "$archive.tar" ]; then
        tar -xf "$archive.tar" -C "$CARGO_TARGET_DIR"
    fi
    touch "$started"
    "$@"
    if [ "$(cat "$archive.key" 2>/dev/null)" != "$key" ]; then
        tar -cf "$archive.$$" -C "$CARGO_TARGET_DIR" --format=pax --exclude='*sojourn*' --exclude=incremental \
            --exclude='.cargo-*lock' "${folders[@]}"
        mv "$archive.$$" "$archive.tar"
        echo "$key" >"$archive.key"
    fi
}
