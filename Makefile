PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
HTTP ?= 8080

# The benchmarks' peers need Python 3.12 (doxapy 0.9.9) and OpenCV's contrib build (ximgproc).
BENCH_PYTHON ?= $(shell sh scripts/newer-python.sh $(PYTHON))
BENCH := .venv-bench

.PHONY: run test lint format types bench bench-arm quality soak test-vm test-arm test-arduino test-compat wheel clean

run: $(VENV)/.installed
	@if [ -n "$$($(BIN)/edgethresh cameras --names)" ]; then source=; else \
		echo "No camera found, so this is the demo scene." >&2; source=demo; fi; \
	exec $(BIN)/edgethresh run $$source --http $(HTTP) $(ARGS)

test: lint
	$(BIN)/pytest --numprocesses 2 $(ARGS)

lint: $(VENV)/.test-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

format: $(VENV)/.test-installed
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .

types: $(VENV)/.test-installed
	$(BIN)/python -m scripts.generate_types

bench: $(BENCH)/.installed
	$(BENCH)/bin/python -m benchmarks.speed $(ARGS)

bench-arm: $(VENV)/.test-installed
	$(BIN)/python -m benchmarks.arm $(ARGS)

quality: $(BENCH)/.installed
	$(BENCH)/bin/python -m benchmarks.quality $(ARGS)

soak: $(VENV)/.installed
	$(BIN)/python -m benchmarks.soak $(ARGS)

test-vm: $(VENV)/.test-installed
	$(BIN)/python -m tests.vm $(ARGS)

test-arm: $(VENV)/.test-installed
	$(BIN)/python -m tests.arm $(ARGS)

test-arduino: $(VENV)/.test-installed
	$(BIN)/python -m tests.arduino $(ARGS)

test-compat:
	tests/compat/run.sh $(ARGS)

wheel: $(VENV)/.installed
	$(BIN)/pip wheel --quiet --no-deps --wheel-dir dist .

clean:
	rm -rf $(VENV) $(BENCH) dist

$(VENV)/.installed: pyproject.toml
	PYTHON=$(PYTHON) sh scripts/make-venv.sh $(VENV)
	touch $@

$(VENV)/.test-installed: $(VENV)/.installed
	$(BIN)/pip install --quiet --editable '.[test]'
	$(BIN)/pip install --quiet --no-deps picamera2==0.3.38  # one of its needs takes a compiler
	touch $@

$(BENCH)/.installed: pyproject.toml
	$(BENCH_PYTHON) -m venv --clear $(BENCH)
	$(BENCH)/bin/pip install --quiet --editable '.[peers]'
	$(BENCH)/bin/pip uninstall --quiet --yes opencv-python-headless
	$(BENCH)/bin/pip install --quiet opencv-contrib-python-headless scikit-learn
	touch $@
