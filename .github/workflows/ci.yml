name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      # The cluster tests run in a network namespace of their own.
      - run: sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0
      # It installs what the make targets need, and calls them.
      - run: .ci/run

  dist:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # The version comes from the tags.
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
      - run: make dist
      - uses: actions/upload-artifact@v4
        with:
          name: dist
          path: dist/

  # Each archive runs the main job on its own system, with no checkout.
  archive:
    needs: dist
    strategy:
      matrix:
        include:
          - { os: ubuntu-24.04, name: rulefold-linux-amd64 }
          - { os: ubuntu-24.04-arm, name: rulefold-linux-arm64 }
          - { os: macos-15, name: rulefold-darwin-arm64 }
          - { os: macos-15-intel, name: rulefold-darwin-amd64 }
          - { os: windows-2025, name: rulefold-windows-amd64 }
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: dist
      - run: |
          if [ -e ${{ matrix.name }}.zip ]; then unzip -q ${{ matrix.name }}.zip; else tar xzf ${{ matrix.name }}.tar.gz; fi
          cd ${{ matrix.name }}
          ./rulefold analyze examples/de-en.grammar
          ./rulefold binarize examples/de-en.grammar -o binary.gz
          ./rulefold verify examples/de-en.grammar binary.gz
