# Each target sets up what it needs in .venv, with the versions pinned in constraints.txt.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: demo test test-slow lint check-wheel bench docs pin

demo: .venv/with-simulate
	$(BIN)/silwatch demo

test: .venv/with-test
	$(BIN)/python -m pytest --numprocesses auto --dist loadfile -m "not slow and not browser"

test-slow: .venv/with-test
	$(BIN)/python -m pytest --numprocesses auto --dist loadfile -m "slow or browser"

lint: .venv/with-test .venv/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The built wheel alone must run the demo and a whole review in the browser, away from the checkout.
check-wheel: .venv/with-test
	set -e; work=$$(mktemp -d); trap 'rm -rf "$$work"' EXIT; \
	$(BIN)/python -m pip wheel --quiet --no-deps --wheel-dir "$$work" .; \
	$(PYTHON) -m venv "$$work/env"; \
	"$$work/env/bin/python" -m pip install --quiet --constraint constraints.txt "$$work"/*.whl; \
	(cd "$$work"; env/bin/silwatch demo >/dev/null; test -s silwatch-demo/report.html); \
	SILWATCH_COMMAND="$$work/env/bin/silwatch" $(BIN)/python -m pytest tests/web/test_whole_review.py

bench: .venv/with-bench
	set -e; for script in benchmarks/[a-z]*.py; do $(BIN)/python $$script; done

docs: .venv/with-test
	$(BIN)/python -m tests.command_reference

pin:
	uv lock --upgrade
	uv export --frozen --no-header --no-emit-project --all-extras --no-hashes --no-annotate > constraints.txt

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/with-%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable ".[$*]"
	touch $@
