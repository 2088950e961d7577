PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PYTEST := $(BIN)/pytest -n 2 --dist worksteal
# The extras are large, so they are compiled as they are imported, and that must be kept.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-quick test-slow lint test-deploy test-runtime seaweedfs bench docs image

demo: $(VENV)/has-agflux
	$(BIN)/agflux demo

# The linters use one core, so they run beside the tests and not before them.
test: $(VENV)/has-test
	$(MAKE) --no-print-directory -j 2 lint test-quick

test-quick: $(VENV)/has-test
	$(PYTEST) -m 'not slow and not deploy'

test-slow: $(VENV)/has-test seaweedfs
	$(PYTEST) -m 'slow and not deploy'

# Builds the image and runs it on several hosts. It needs root, and skips what it cannot do.
test-deploy: $(VENV)/has-test seaweedfs
	$(BIN)/pytest -m deploy -rs $(ARGS)

# A real S3 server, from conda-forge. Its tests are skipped if there is no `weed` and no micromamba.
seaweedfs: $(if $(shell command -v micromamba),$(VENV)/seaweedfs/bin/weed)

$(VENV)/seaweedfs/bin/weed: | $(BIN)/python
	micromamba create --quiet --yes --prefix $(abspath $(VENV))/seaweedfs --channel conda-forge seaweedfs=4.18

lint: $(VENV)/has-test
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

# The test extra brings packages that users lack, so the readers also run in a venv without it.
test-runtime: $(VENV)/runtime/ready
	$(VENV)/runtime/bin/python tests/runtime_only.py

$(VENV)/runtime/ready: pyproject.toml constraints.txt | $(BIN)/python
	$(PYTHON) -m venv --clear --without-pip $(@D)
	$(BIN)/python -m pip --python $(@D)/bin/python install --quiet --no-compile -c constraints.txt -e .
	touch $@

# Copies the columns that catalogs/tables declares into the docs.
docs: $(VENV)/has-agflux
	$(BIN)/python tests/column_docs.py

bench: $(VENV)/has-bench
	$(BIN)/python -m benchmarks $(ARGS)

IMAGE ?= agflux
# The first that works: Docker's command is often installed without its engine.
ENGINE ?= $(shell for engine in docker podman buildah; do $$engine info >/dev/null 2>&1 && echo $$engine && break; done)

image:
	$(or $(ENGINE),$(error make image needs Docker, Podman or Buildah)) build $(if $(BASE),--build-arg BASE=$(BASE)) --tag $(IMAGE) .

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("agflux needs Python 3.11 or newer: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

# has-agflux installs the package; has-test and has-bench add the extra of that name.
$(VENV)/has-%: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e $(if $(filter agflux,$*),.,'.[$*]' --no-compile)
	touch $@
