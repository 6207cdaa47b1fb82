PYTHON ?= python3
BIN := .venv/bin

# Each has its own floor. There is one more than there are cores, because tests also wait.
WORKERS ?= $(shell cores=$$(nproc); echo $$((cores < 8 ? cores + 1 : 8)))

# Tests start Python some hundred times, and each start would compile the project again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run quick test lint bench faults tools

# ARGS goes to the command: make run ARGS="--port 8080 --chain FILE"
run: servers
	@$(BIN)/fbms demo $(ARGS)

# All that needs no server. Node runs while pytest is still starting.
quick: .venv/.development
	@$(MAKE) --no-print-directory --jobs=2 quick-js quick-python

.PHONY: quick-js quick-python
quick-js:
	node --test --test-reporter=dot tests/js/*.test.js

quick-python:
	FEWER_SEEDS=1 $(BIN)/pytest --quiet --numprocesses=auto --maxprocesses=4 -m "not servers" $(ARGS)

test: .venv/.development servers tools
	node --test tests/js/*.test.js
	$(BIN)/pytest --numprocesses=$(WORKERS) $(ARGS)

lint: .venv/.development node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	node_modules/.bin/biome ci

bench: servers .venv/.development .venv/.peers
	$(BIN)/python -m benchmarks $(ARGS)

faults: servers .venv/.development
	$(BIN)/python -m tests.faults $(ARGS)

tools:
	@.ci/install-tools

.venv/.runtime: requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement requirements.txt --editable .
	@touch $@

.venv/.development: .venv/.runtime requirements-dev.txt
	$(BIN)/pip install --quiet --requirement requirements-dev.txt
	@touch $@

# One at a time, so that a peer that cannot be installed leaves the others. It is tried again next time.
.venv/.peers: .venv/.development benchmarks/requirements.txt
	@touch $@
	@grep -v '^#' benchmarks/requirements.txt | while read -r peer; do \
		$(BIN)/pip install --quiet --constraint requirements.txt "$$peer" \
			|| { echo "$$peer could not be installed, so it will not be measured."; rm -f $@; }; \
	done

node_modules/.package-lock.json: package-lock.json
	npm ci --no-audit --no-fund

include servers.mk
