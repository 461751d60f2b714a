PYTHON ?= python3
BIN := .venv/bin
EQUATIONS := ch dp novikov gx mch

.PHONY: all test test-slow lint bench clean

# The main job: derive, prove and export all five equations at N = 3.
all: .venv/has-run
	@set -e; for equation in $(EQUATIONS); do \
		$(BIN)/peakonsym derive $$equation -n 3 --out build; echo; \
	done
	@echo "All five equations are proved at N = 3. The LaTeX and Python files are in build/."

test: .venv/has-test
	$(BIN)/pytest -n auto --maxprocesses 4

test-slow: .venv/has-test
	$(BIN)/pytest -n auto --maxprocesses 4 -m slow

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/has-test
	$(BIN)/python -m benchmarks

clean:
	rm -rf .venv build dist

.venv/has-run: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/has-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[$*]"
	@touch $@

# Debian's python3 comes without ensurepip, so fall back on a pip that the system has.
$(BIN)/pip:
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11))" \
		|| { echo "peakonsym needs Python 3.11 or later: try make PYTHON=python3.11" >&2; exit 1; }
	$(PYTHON) -m venv .venv || { $(PYTHON) -m venv --clear --without-pip .venv \
		&& $(PYTHON) -m pip --python $(BIN)/python install --quiet pip; }
