# make book       build the book in _build/html; with HMD=PATH, recompute it from HMD counts
# make test       run the tests
# make frozen     redo the slow, frozen tables (HMD=PATH, HMD_2011=PATH; ONLY=ID for one)
# make bench      time the estimators (HMD=PATH)
# make validate   run the slow checks: every method on every table, the PDF, clean installs, conda

PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed
COUNTS := $(if $(HMD),--hmd "$(HMD)")

.PHONY: book test frozen bench validate install

book: $(READY)
	$(BIN)/modalage build $(COUNTS) $(ARGS)

test: $(READY)
	$(BIN)/pytest -n 2 $(ARGS)

frozen: $(READY)
	$(if $(HMD_2011),MODALAGE_HMD_2011="$(HMD_2011)") $(BIN)/modalage build --frozen --update $(COUNTS) $(addprefix --only ,$(ONLY))

bench: $(READY)
	$(if $(HMD),MODALAGE_HMD="$(HMD)") $(BIN)/python tests/benchmarks/run.py $(ARGS)

validate: $(READY)
	$(BIN)/pytest -m slow $(ARGS)

install: $(READY)

$(READY): pyproject.toml constraints.txt
	@test -x $(BIN)/python || $(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: try make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e ".[dev]"
	@touch $@
