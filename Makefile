PYTHON ?= python3
BIN := .venv/bin
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 --dist loadfile

.PHONY: demo test test-bounds lint benchmark

demo: .venv/installed
	mkdir -p demo
	$(BIN)/capsidkit grow --runs 20 --out demo/runs.json
	$(BIN)/capsidkit view demo/runs.json --out demo/capsid.html
	@echo "Open demo/capsid.html in a browser."

test: .venv/installed-dev
	$(PYTEST)

test-bounds: .venv/installed-dev
	NUMBA_BOUNDSCHECK=1 $(PYTEST) tests/borderalg tests/geometry tests/growth --ignore tests/growth/sweeps

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: .venv/installed-dev
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ .venv/installed
