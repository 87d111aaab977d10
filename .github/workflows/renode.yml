# Not yet run: this workflow has never been executed on GitHub.
#
# The same tests with an official Renode release, and the suite for stock renode-test.
name: Tests with Renode

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

env:
  RENODE_VERSION: 1.16.1

jobs:
  renode:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
      - run: sudo apt-get update
      - name: Unpack the Renode release
        run: |
          archive="renode-$RENODE_VERSION.linux-portable-dotnet.tar.gz"
          mkdir "$RUNNER_TEMP/renode"
          curl --fail --location "https://github.com/renode/renode/releases/download/v$RENODE_VERSION/$archive" |
            tar --extract --gzip --strip-components=1 --directory "$RUNNER_TEMP/renode"
          "$RUNNER_TEMP/renode/renode" --version
          echo "RENODE=$RUNNER_TEMP/renode/renode" >> "$GITHUB_ENV"
      - run: make test
      - name: Stock renode-test, in an environment of its own because it pins Robot Framework 6.1
        run: |
          .venv/bin/python platforms/tests/prepare.py build/renode
          python -m venv "$RUNNER_TEMP/renode-venv"
          . "$RUNNER_TEMP/renode-venv/bin/activate"
          pip install -r "$RUNNER_TEMP/renode/tests/requirements.txt"
          "$RUNNER_TEMP/renode/renode-test" -r results/renode-test platforms/tests/sensor_board.robot
      - uses: actions/upload-artifact@v4
        if: failure()
        with:
          name: results-renode
          path: results/
