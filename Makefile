PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready

.PHONY: demo test test-all lint docs bench wheel

demo: $(READY)  ## Home M3 and change focus, against its twin in real time
	$(BIN)/twin demo

# Twice as many workers as a small machine has cores, since the real-time tests mostly wait.
WORKERS ?= 4

test: $(READY)
	$(BIN)/pytest -n $(WORKERS) --dist worksteal

test-all: $(READY)  ## With the checks that `make test` only samples
	$(BIN)/pytest -n $(WORKERS) --dist worksteal -m ""

lint: $(READY)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(READY)  ## The manual as a site, in site/
	$(BIN)/mkdocs build --strict

bench: $(READY)  ## All benchmarks, or ONLY=name. MATIEC=folder adds matiec to the compiler's
	@set -e; for file in tests/benchmarks/bench_$(or $(ONLY),*).py; do \
		echo "== $$file"; MATIEC="$(MATIEC)" $(BIN)/python -m tests.benchmarks.$$(basename $$file .py); \
	done

wheel: $(READY)
	$(BIN)/python -m build --wheel

$(READY): pyproject.toml constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev,cluster]'
	touch $@
