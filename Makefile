PYTHON ?= python3
BIN := .venv/bin
EQUATIONS := ch dp novikov gx mch
SHOW_FAILURE = { tail -n 20 build/$(1).txt build/log >&2; exit 1; }

.PHONY: all test test-slow lint bench clean

# The main job: derive, prove and export all five equations at N = 3. The screen shows one solution
# and the verdicts; build/ gets the derivations in full.
all: .venv/has-run
	@mkdir -p build
	@$(BIN)/peakonsym derive ch -n 2 >build/ch_2.txt 2>build/log || $(call SHOW_FAILURE,ch_2)
	@echo "Two Camassa-Holm peakons, u = m_1 exp(-|x - x_1|) + m_2 exp(-|x - x_2|), move by"
	@sed '1,/^The solution, written out/d' build/ch_2.txt | sed '1d; /^$$/d'
	@echo
	@for name in $(EQUATIONS); do \
		$(BIN)/peakonsym derive $$name -n 3 --out build >build/$${name}_3.txt 2>build/log \
			|| $(call SHOW_FAILURE,$${name}_3); \
		grep '^proved:' build/$${name}_3.txt; \
	done
	@rm build/log
	@echo
	@echo "All five equations are proved at N = 3. In build/, NAME.txt is the derivation and its"
	@echo "conditions, NAME.tex the formulas for a paper, and NAME.py the same as NumPy code."

# Many tests start a new interpreter, which is quicker if the package is already compiled.
test: .venv/has-test
	$(BIN)/python -m compileall -q peakonsym
	$(BIN)/pytest -n auto --maxprocesses 4

test-slow: .venv/has-test .venv/has-notebook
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
