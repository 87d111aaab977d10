# Not yet run: this workflow has never been executed on GitHub.
#
# Every test that needs no Renode. The behaviour suites run on builtin and qemu, and Renode's are skipped.
name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
      - run: sudo apt-get update
      - run: make test
      - uses: actions/upload-artifact@v4
        if: failure()
        with:
          name: results
          path: results/
