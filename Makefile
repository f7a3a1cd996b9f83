# Every target makes the environment that it needs. PYTHON must be 3.11 or newer.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

# The small matrices here gain nothing from threads, and tests run in parallel.
export OMP_NUM_THREADS := 1
export OPENBLAS_NUM_THREADS := 1

.PHONY: derive test stress lint fresh pdf figures bench constraints clean

derive: $(VENV)/runtime.stamp
	@$(BIN)/python -m derivations

test: $(VENV)/dev.stamp
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 -q -rs

stress: $(VENV)/dev.stamp
	$(BIN)/python -m tests.stress --models 2000
	SYMLIND_STRESS=1 $(BIN)/python -m pytest -q tests/model/test_fuzz.py

lint: $(VENV)/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

fresh: $(VENV)/runtime.stamp
	@$(BIN)/python -m derivations --check

# Two passes resolve the references. A line past the margin is a failure.
pdf:
	@command -v pdflatex >/dev/null || { echo "pdflatex is missing; on Debian, install texlive-latex-base." >&2; exit 1; }
	@mkdir -p build
	@for pass in 1 2; do \
	  (cd generated/latex && pdflatex -interaction=nonstopmode -halt-on-error -output-directory ../../build paper.tex >/dev/null) \
	    || { tail -n 20 build/paper.log >&2; exit 1; }; \
	done
	@! grep -E 'Overfull|undefined' build/paper.log
	@echo "Wrote build/paper.pdf"

figures: $(VENV)/dev.stamp
	$(BIN)/python docs/draw.py

bench: $(VENV)/dev.stamp
	$(BIN)/python -m benchmarks

constraints:
	$(PYTHON) -m venv --clear build/latest
	build/latest/bin/python -m pip install --quiet --editable ".[dev]" editables
	{ head -n 1 constraints.txt; build/latest/bin/python -m pip freeze --exclude-editable; } > build/constraints.txt
	mv build/constraints.txt constraints.txt

clean:
	rm -rf build dist $(VENV)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/runtime.stamp: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing symlind and its dependencies into $(VENV)"
	@$(INSTALL) --editable .
	@touch $@

$(VENV)/dev.stamp: $(VENV)/runtime.stamp
	@echo "Installing the test tools into $(VENV)"
	@$(INSTALL) --editable ".[dev]"
	@touch $@
