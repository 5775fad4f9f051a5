# Builds the command for each platform, and attaches the archives to the release of a tag such as v0.1.0.
name: Release

on:
  push:
    tags: ["v[0-9]*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      matrix:
        include:
          # With musl, the command runs on any distribution.
          - { runner: ubuntu-24.04, target: x86_64-unknown-linux-musl }
          - { runner: ubuntu-24.04-arm, target: aarch64-unknown-linux-musl }
          - { runner: macos-15, target: aarch64-apple-darwin }
          - { runner: windows-2025, target: x86_64-pc-windows-msvc, ending: .exe }
    runs-on: ${{ matrix.runner }}
    env:
      TARGET: ${{ matrix.target }}
      COMMAND: sojourn${{ matrix.ending }}
    steps:
      - uses: actions/checkout@v5
      - run: rustup toolchain install 1.95.0 --profile minimal --target "$TARGET" --no-self-update && rustup default 1.95.0
      - run: cargo build --locked --release --bin sojourn --target "$TARGET"
      - name: Try the command, and check that the tag names its version
        run: |
          cp "target/$TARGET/release/$COMMAND" .
          ./sojourn preset web-service | ./sojourn solve - --format summary
          test "$(./sojourn --version)" = "sojourn ${GITHUB_REF_NAME#v}"
      - run: tar -czf "sojourn-$TARGET.tar.gz" "$COMMAND" LICENSE
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: sojourn-*.tar.gz
          if-no-files-found: error

  attach:
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      GH_REPO: ${{ github.repository }}
    steps:
      - uses: actions/download-artifact@v5
        with:
          merge-multiple: true
      - run: sha256sum sojourn-*.tar.gz > SHA256SUMS
      # The release is there already if the tag was made with it, or if this job runs again.
      - run: gh release view "$GITHUB_REF_NAME" || gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes
      - run: gh release upload "$GITHUB_REF_NAME" --clobber sojourn-*.tar.gz SHA256SUMS
