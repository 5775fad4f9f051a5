# The toolchain for WebAssembly. `need_wasm` changes PATH and cargo's environment, so native builds come before it
# or in another shell.

source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"

has_wasm_target() { [ -d "$(rustc --print sysroot)/lib/rustlib/$WASM" ]; }

readonly CONDA_RUST=1.96.0

# Where rustup cannot download the target, conda-forge has it ready built.
use_conda_toolchain() {
    conda_install "rust-$CONDA_RUST" "rust=$CONDA_RUST" "rust-std-$WASM=$CONDA_RUST" || return 1
    put_first_on_path conda "$SOJOURN_CACHE/conda-rust-$CONDA_RUST/bin" cargo rustc cargo-clippy clippy-driver
}

# conda-forge spares compiling Trunk, and its wasm-opt is several times as fast as npm's.
need_trunk() {
    if conda_install "trunk-$TRUNK_RELEASE" "trunk=$TRUNK_RELEASE" binaryen; then
        put_first_on_path trunk "$SOJOURN_CACHE/conda-trunk-$TRUNK_RELEASE/bin" trunk
        export WASM_OPT=$SOJOURN_CACHE/conda-trunk-$TRUNK_RELEASE/bin/wasm-opt
    fi
    # Trunk only starts other programs, so optimizing it would be time lost.
    CARGO_PROFILE_RELEASE_OPT_LEVEL=0 need_crate trunk "$TRUNK_RELEASE" --locked trunk
}

# put_first_on_path NAME FOLDER TOOL...: through links, so that the folder's other programs do not hide the user's.
put_first_on_path() {
    local links=$SOJOURN_CACHE/$1-links folder=$2 tool
    shift 2
    mkdir -p "$links"
    for tool; do
        [ "$(readlink "$links/$tool")" = "$folder/$tool" ] || ln -sf "$folder/$tool" "$links/$tool"
    done
    # Cargo looks for its subcommands in its own bin folder first, unless PATH names that folder.
    PATH=$links:$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
}

has_debian_toolchain() {
    [ -x /usr/bin/cargo ] && [ -x /usr/bin/cargo-clippy ] && has wasm-ld-22 &&
        [ -d "$(/usr/bin/rustc --print sysroot)/lib/rustlib/src/rust/library" ]
}

# As a last resort, Debian's compiler builds the standard library from its source.
use_debian_toolchain() {
    has_debian_toolchain || apt_install "run: rustup target add $WASM" \
        rustc-web cargo-web rust-web-src rust-web-clippy lld-22
    put_first_on_path debian /usr/bin cargo rustc cargo-clippy clippy-driver
    export RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std,panic_abort
    export CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=wasm-ld-22
}

need_wasm_target() {
    has_wasm_target && return
    [ -e "$SOJOURN_CACHE/conda-rust-$CONDA_RUST/.complete" ] && use_conda_toolchain && return
    ! has_debian_toolchain && has rustup && rustup target add "$WASM" && has_wasm_target && return
    use_conda_toolchain || use_debian_toolchain
}

need_wasm() {
    need_rust
    need_node
    # Optimizing it would add over a minute to the set-up, to save seconds a build.
    CARGO_PROFILE_RELEASE_OPT_LEVEL=0 need_crate wasm-bindgen \
        "$(sed -n '/^name = "wasm-bindgen"$/{n;s/version = "\(.*\)"/\1/p;}' Cargo.lock)" \
        wasm-bindgen-cli --bin wasm-bindgen
    need_wasm_target
    check_rust_version
    need_trunk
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
