PYTHON ?= python3
CORES ?= all
FIRST_SEED ?= 2000
BIN := .venv/bin

.PHONY: run test lint benchmarks validation lowest newest docs site figures

run: .venv/.run
	$(BIN)/snakemake --cores $(CORES)

test: .venv/.dev
	$(BIN)/python -m compileall -q workflow
	$(BIN)/pytest -n 2

benchmarks: .venv/.dev
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -u benchmarks/run.py $(ONLY)

validation: .venv/.dev
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -u benchmarks/against_statics.py $(FIRST_SEED) 200 2
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -u benchmarks/curtailed.py $(FIRST_SEED) 80
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -u benchmarks/shear_decks.py
	SLABREL_BEAMS=20 $(BIN)/pytest -n 2 -m validation

# The starter studies on the lowest and on the newest versions that pyproject.toml allows.
lowest: RESOLUTION := lowest-direct
newest: RESOLUTION := highest
lowest newest:
	$(PYTHON) -m venv --clear .venv-$@
	.venv-$@/bin/pip install --quiet uv
	.venv-$@/bin/uv pip install --quiet --python .venv-$@ --resolution $(RESOLUTION) --reinstall-package slabrel .
	cd .venv-$@ && bin/slabrel init && bin/slabrel run study.yaml
	cd .venv-$@ && bin/slabrel init drawn_deck && bin/slabrel check drawn_deck.yaml
	cd .venv-$@ && bin/slabrel init us_slab && bin/slabrel check us_slab.yaml

# The manual's pages that come from the code.
docs: .venv/.run
	$(BIN)/python scripts/reference.py
	$(BIN)/python scripts/messages.py

site: .venv/.docs
	$(BIN)/sphinx-build --quiet --fail-on-warning --nitpicky --fresh-env --conf-dir docs/site . _site

# The manual's sketches, and the figures of its worked bridges.
figures: .venv/.dev
	$(BIN)/python scripts/sketches.py
	$(BIN)/python -c "import slabrel; slabrel.draw('config/studies/three_spans_on_columns.yaml', 'mechanism').savefig('docs/figures/three_spans.png', dpi=130)"
	SLABREL_FIGURES=docs/figures $(BIN)/pytest -n 2 tests/test_worked_bridges.py -k gives

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	PATH="$(CURDIR)/$(BIN):$$PATH" snakefmt --check Snakefile rules
	$(BIN)/snakemake --lint

.venv/.run: envs/requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-compile --requirement envs/requirements.txt
	-$(BIN)/python -m compileall -qq -j 0 -x '/tests/' .venv/lib  # on all cores, where pip would use one
	$(BIN)/pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@

.venv/.dev: .venv/.run envs/requirements-dev.txt
	$(BIN)/pip install --quiet --requirement envs/requirements-dev.txt
	touch $@

.venv/.docs: .venv/.run envs/requirements-docs.txt
	$(BIN)/pip install --quiet --requirement envs/requirements-docs.txt
	touch $@
