name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  # With the two commands that a user of each system is given.
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.11", "3.14"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - if: runner.os != 'Windows'
        run: |
          scripts/test
          scripts/run --headless
      # Left alone, the scripts would ask Windows' launcher for its newest Python.
      - if: runner.os == 'Windows'
        shell: cmd
        run: python -m venv .venv && call scripts\test.cmd && call scripts\run.cmd --headless

  lint-and-install:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: scripts/setup dev
      - run: PATH="$PWD/.venv/bin:$PATH" pre-commit run --all-files --show-diff-on-failure
      - run: .ci/check-wheel
      - run: .ci/check-install
