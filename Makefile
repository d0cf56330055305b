# make book       recompute the book into _build/html, from the snapshot or from your own counts (HMD=PATH)
# make test       run the quick tests (ARGS="-m 'not slow'" adds the long ones)
# make frozen     redo the learned prior and the slow tables (HMD=PATH, HMD_2011=PATH, VINTAGES=PATH; ONLY=ID for one)
# make bench      time the estimators (HMD=PATH)
# make validate   run the slow checks: every method on every table, the PDF, clean installs, conda

PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed
COUNTS := $(if $(HMD),--hmd "$(HMD)")

# The pinned numpy has no wheel for a Python after 3.14.
UNPINNED := The pins are for Python 3.11 to 3.14, so this installs the newest versions. Last digits may differ.
PINS := import sys; print("-c constraints.txt") if sys.version_info < (3, 15) else print("$(UNPINNED)", file=sys.stderr)

.PHONY: book test frozen bench validate install

book: $(READY)
	$(BIN)/modalage build $(COUNTS) $(ARGS)

test: $(READY)
	$(BIN)/pytest -n 2 --dist loadfile $(ARGS)

frozen: $(READY)
	$(if $(ONLY),,$(BIN)/python -m modalage.compendium.learning "$(or $(HMD),$(MODALAGE_HMD),data/hmd)")
	$(if $(HMD_2011),MODALAGE_HMD_2011="$(HMD_2011)") $(if $(VINTAGES),MODALAGE_VINTAGES="$(VINTAGES)") \
		$(BIN)/modalage build --frozen --update $(COUNTS) $(addprefix --only ,$(ONLY))

bench: $(READY)
	$(if $(HMD),MODALAGE_HMD="$(HMD)") OPENBLAS_NUM_THREADS=1 $(BIN)/python tests/benchmarks/run.py $(ARGS)

validate: $(READY)
	$(BIN)/pytest -m slow $(ARGS)

install: $(READY)

$(READY): pyproject.toml constraints.txt
	@test -x $(BIN)/python || $(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: try make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	@echo "Installing into .venv"
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check $$($(BIN)/python -c '$(PINS)') -e ".[dev]"
	@touch $@
