# Every target does its own set-up, in .venv, or for `dev` and `quick` in .venv-dev.
PYTHON ?= python3
MAGTENSE_PYTHON ?= python3.12
BIN := .venv/bin
DEV := .venv-dev/bin
SOURCES := pyproject.toml meson.build meson.options \
	$(shell find fortran magtense_cyl -type f -not -path '*/__pycache__/*')
# The instruction set of the editable install: baseline, avx2, avx512 or all. The last choice stays.
ISA ?= $(or $(patsubst .venv-dev/editable-%,%,$(wildcard .venv-dev/editable-*)),all)
ALL_ISAS := baseline,avx2,avx512
export PIP_DISABLE_PIP_VERSION_CHECK = 1

.PHONY: verify dev quick test lint docs pytest exhaustive checked packages bench bench-magtense clean FORCE
.NOTPARALLEL:

# The paper's two cases. FEM=folder adds the COMSOL comparison.
verify: .venv/with-plot
	$(BIN)/magtense-cyl verify $(if $(FEM),--fem "$$FEM")

# An editable install, which rebuilds on import. ISA=avx2 builds that instruction set alone.
# Importing here shows the compiler's progress, and spares parallel workers a race to rebuild.
dev: .venv-dev/editable-$(ISA)
	MESONPY_EDITABLE_VERBOSE=1 $(DEV)/python -c 'import magtense_cyl'

quick: dev
	OPENBLAS_NUM_THREADS=1 $(DEV)/pytest -q -n auto -m "not slow and not exhaustive"

test: lint docs packages checked pytest

lint: .venv/with-lint .venv/with-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/fortitude check fortran

docs: .venv/with-docs
	$(BIN)/mkdocs build --strict --site-dir "$(CURDIR)/build/site"

# Against the installed wheel.
pytest: .venv/with-test
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist loadfile

exhaustive: .venv/with-test
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto -m exhaustive

# The kernels' tests again, on a build with bounds checks.
checked: .venv/with-test
	rm -rf build/checked
	$(BIN)/pip install -q --no-deps --target build/checked -Csetup-args=-Dchecked=true .
	OPENBLAS_NUM_THREADS=1 PYTHONPATH=build/checked $(BIN)/pytest -q -n auto --dist loadfile \
		-rfE -m "not slow and not exhaustive" tests/solids tests/engine

packages: .venv/with-test
	tools/check-packages .venv build/wheel/*.whl

# Against magpylib, and against MagTense once `make bench-magtense` has installed it (3 GB).
bench: .venv/with-bench
	$(BIN)/python benchmarks/run.py $(ARGS)

bench-magtense: .venv-magtense/ready bench

.venv-magtense/ready:
	$(MAGTENSE_PYTHON) -m venv .venv-magtense
	.venv-magtense/bin/pip install -q magtense==3.0.1
	touch $@

.venv/ready:
	tools/system-packages $(PYTHON)
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q 'pip>=23.1'
	touch $@

.venv/installed: .venv/ready $(SOURCES)
	rm -rf build/wheel
	$(BIN)/pip wheel -q --no-deps --wheel-dir build/wheel .
	$(BIN)/pip install -q --no-deps --force-reinstall build/wheel/*.whl
	touch $@

.venv/with-%: pyproject.toml | .venv/installed
	$(BIN)/pip install -q "$$(echo build/wheel/*.whl)[$*]"
	touch $@

.venv-dev/ready:
	tools/system-packages $(PYTHON)
	$(PYTHON) -m venv .venv-dev
	$(DEV)/pip install -q --no-compile 'pip>=23.1' 'meson-python>=0.18' ninja 'numpy>=2'
	touch $@

.venv-dev/editable-%: .venv-dev/ready pyproject.toml $(if $(wildcard build/dev),,FORCE)
	PATH="$(CURDIR)/$(DEV):$$PATH" $(DEV)/pip install -q --no-compile --no-build-isolation \
		-Cbuild-dir=build/dev -Csetup-args=-Dinstruction_sets=$(patsubst all,$(ALL_ISAS),$*) \
		-e '.[test,lint]'
	rm -f .venv-dev/editable-*
	touch $@

clean:
	rm -rf .venv .venv-dev .venv-magtense build results

include $(wildcard tools/*.mk)
