# Every target does its own set-up, in .venv.
PYTHON ?= python3
MAGTENSE_PYTHON ?= python3.12
BIN := .venv/bin
SOURCES := pyproject.toml meson.build meson.options \
	$(shell find fortran magtense_cyl -type f -not -path '*/__pycache__/*')
KERNEL_TESTS := $(addprefix tests/test_,$(addsuffix .py,extruded_accuracy extruded_laws \
	averaged_prism tetrahedron ellipsoid coil field_calls golden dqags paper))
export PIP_DISABLE_PIP_VERSION_CHECK = 1

.PHONY: verify test lint pytest checked packages bench bench-magtense clean
.NOTPARALLEL:

# The paper's two cases. FEM=folder adds the COMSOL comparison.
verify: .venv/with-plot
	$(BIN)/magtense-cyl verify $(if $(FEM),--fem "$$FEM")

test: lint packages checked pytest

lint: .venv/with-lint .venv/with-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/fortitude check fortran

# Against the installed wheel.
pytest: .venv/with-test
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist loadfile

# The kernels' tests again, on a build with bounds checks.
checked: .venv/with-test
	rm -rf build/checked
	$(BIN)/pip install -q --no-deps --target build/checked -Csetup-args=-Dchecked=true .
	OPENBLAS_NUM_THREADS=1 PYTHONPATH=build/checked $(BIN)/pytest -q -n auto --dist loadfile \
		-rfE $(KERNEL_TESTS)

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

clean:
	rm -rf .venv .venv-magtense build results
