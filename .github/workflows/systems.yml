name: systems
on: [push, pull_request]
permissions:
  contents: read
jobs:
  readme:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: python -m pip install '.[test]'
      - run: bppkit solve --method pbea && bppkit verify solution.json
      - run: bppkit solve instances/examples/shelves.csv --stock 2440x1220 --kerf 3 --guillotine --report plan.pdf
      - run: bppkit solve --method milp && bppkit solve --method cpsat
      # The tests use POSIX signals and symbolic links.
      - if: runner.os != 'Windows'
        run: pytest -n auto
