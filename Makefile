PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest --numprocesses 2 --dist loadgroup

.PHONY: run dev test test-fast coverage drills lint wheel-check bench soak lives faults fuzz constraints

run: .venv/.installed
	$(BIN)/cabinet up --demo

dev: .venv/.installed
	$(BIN)/cabinet up --demo --dev

test: .venv/.installed
	$(PYTEST) -m "not drill" --all-rules

test-fast: .venv/.installed
	$(PYTEST) -m "not drill and not slow"

coverage: .venv/.installed
	$(PYTEST) -m "not drill" --cov --cov-report term --cov-report html:build/coverage/html

drills: .venv/.installed
	$(BIN)/pytest --numprocesses 2 -m drill --dist loadfile

lint: .venv/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/djlint templates --check --lint
	$(BIN)/mypy
	$(BIN)/lint-imports
	CABINET_DATABASE_URL=sqlite://:memory: $(BIN)/cabinet check --tag wiring --fail-level WARNING
	CABINET_DATABASE_URL=sqlite://:memory: $(BIN)/cabinet makemigrations --check --dry-run

wheel-check: .venv/.installed
	$(BIN)/python .ci/wheel_check.py

bench: .venv/.installed
	$(BIN)/python -m benchmarks

soak: .venv/.installed
	$(BIN)/python -m benchmarks.soak

lives: .venv/.installed
	LIVES=10000 SEED=1 $(BIN)/pytest tests/lives/test_lives.py

faults: .venv/.installed
	KILLS=100 $(BIN)/pytest tests/test_faults.py

fuzz: .venv/.installed
	$(BIN)/pip install --quiet atheris
	for reader in mt statement notice cms; do $(BIN)/python -m tests.fuzz $$reader 30 || exit; done
	MUTATIONS=500 $(BIN)/pytest tests/portal/crypto/test_malformed.py
	$(PYTHON) -m venv build/schemathesis && build/schemathesis/bin/pip install --quiet schemathesis
	$(BIN)/python -m tests.fuzz_api $(CURDIR)/build/schemathesis/bin/schemathesis

constraints: .venv/.installed
	$(BIN)/pip freeze --exclude-editable > constraints.txt

.venv/.installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or newer is needed: make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@
