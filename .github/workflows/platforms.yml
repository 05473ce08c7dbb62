# The platforms that .ci/run can only emulate, or not run at all.
name: platforms
on: [push, pull_request, workflow_dispatch]
permissions:
  contents: read

jobs:
  unix:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm, macos-15]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v5
      - run: scripts/test
      - run: scripts/run bench
        if: ${{ !cancelled() }}

  msvc:
    runs-on: windows-2025
    strategy:
      fail-fast: false
      matrix:
        config: [Release, Debug]
    steps:
      - uses: actions/checkout@v5
      - run: cmake --preset msvc
      - run: cmake --build build/msvc --config ${{ matrix.config }} --parallel
      - run: ctest --test-dir build/msvc -C ${{ matrix.config }} --output-on-failure --no-tests=error
      # It also fails if some backend's output differs from the scalar one's.
      - run: build/msvc/${{ matrix.config }}/simdgray bench
