PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
TYPESCRIPT := 5.9.3
TSC := $(VENV)/typescript-$(TYPESCRIPT)/node_modules/.bin/tsc
GAMUT := $(VENV)/gamut/bin/python

.PHONY: demo test lint bench

demo: $(VENV)/.installed
	$(BIN)/caterpillar demo

# The tests start hundreds of processes, which PYTHONDONTWRITEBYTECODE would have compile it all.
# Both cores have tests to run, so NumPy's spare threads would only spin.
test: $(VENV)/.installed-dev
	$(BIN)/python -m compileall -q app workers
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile $(PYTEST_ARGS)

lint: $(VENV)/.installed-dev $(TSC)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(TSC) --project app/caterpillar/web

# BENCH_ARGS=--full adds the largest sizes.
bench: $(VENV)/.installed-bench $(GAMUT)
	$(BIN)/python -m benchmarks $(GAMUT) $(BENCH_ARGS)

# gamut needs an older NumPy than ours.
$(GAMUT): | $(BIN)/pip
	$(PYTHON) -m venv $(VENV)/gamut
	$@ -m pip install --disable-pip-version-check gamut==1.2.1 'numpy<2.3' || { rm -r $(VENV)/gamut; exit 1; }

# TypeScript has no dependencies, so its version is the whole lock.
$(TSC): | $(BIN)/pip
	npm install --prefix $(VENV)/typescript-$(TYPESCRIPT) --no-save --no-package-lock \
	  --no-audit --no-fund typescript@$(TYPESCRIPT)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
	  { echo "Caterpillar needs Python 3.11 or later. Try: make PYTHON=python3.12"; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --disable-pip-version-check -c constraints.txt -e .
	touch $@

$(VENV)/.installed-dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --disable-pip-version-check -c constraints.txt -e '.[dev]'
	touch $@ $(VENV)/.installed

$(VENV)/.installed-bench: $(VENV)/.installed-dev
	$(BIN)/pip install --disable-pip-version-check -c constraints.txt -e '.[dev,bench]'
	touch $@
