# Every target does its own set-up: build tools in .venv-build, the package in .venv, and for
# `dev` and `quick` both in .venv-dev.
PYTHON ?= python3
MAGTENSE_PYTHON ?= python3.12
BIN := .venv/bin
DEV := .venv-dev/bin
BUILD := .venv-build/bin
WITH_TOOLS := PATH="$(CURDIR)/$(BUILD):$$PATH"
SOURCES := pyproject.toml meson.build meson.options \
	$(shell find fortran magtense_cyl -type f -not -path '*/__pycache__/*')
# The instruction set of the editable install: baseline, avx2, avx512 or all. The last choice stays.
ISA ?= $(or $(patsubst .venv-dev/editable-%,%,$(wildcard .venv-dev/editable-*)),all)
ALL_ISAS := baseline,avx2,avx512
export PIP_DISABLE_PIP_VERSION_CHECK = 1
# Extras are installed without byte code, and compile the modules that they use on first import.
unexport PYTHONDONTWRITEBYTECODE
REPAIR := $(if $(filter Darwin,$(shell uname)),delocate-wheel,auditwheel repair)
PYTEST := pytest -q -n auto --dist loadfile

.PHONY: verify dev quick test lint docs pytest exhaustive checked wheel packages cross oldest \
	bench bench-magtense clean FORCE
# Two runs of pip must not write to one environment, so only `make test` works side by side.
ifndef SIDE_BY_SIDE
.NOTPARALLEL:
endif
TOGETHER := SIDE_BY_SIDE=1 --no-print-directory $(if $(filter output-sync,$(.FEATURES)),-Otarget)

# The paper's two cases. FEM=folder adds the COMSOL comparison.
verify: .venv/with-plot
	$(BIN)/magtense-cyl verify $(if $(FEM),--fem "$$FEM")

# An editable install, which rebuilds on import. ISA=avx2 builds that instruction set alone.
# Importing here shows the compiler's progress, and spares parallel workers a race to rebuild.
dev: .venv-dev/editable-$(ISA)
	MESONPY_EDITABLE_VERBOSE=1 $(DEV)/python -c 'import magtense_cyl'

quick: dev
	OPENBLAS_NUM_THREADS=1 $(DEV)/pytest -q -n auto -m "not slow and not exhaustive"

test: .venv-build/repair
	$(MAKE) -j2 $(TOGETHER) build/wheel/built .venv/needs-test+lint+docs
	touch .venv/needs-test .venv/needs-lint .venv/needs-docs
	$(MAKE) -j2 $(TOGETHER) packages checked lint docs
	$(MAKE) --no-print-directory pytest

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
	OPENBLAS_NUM_THREADS=1 $(BIN)/$(PYTEST)

exhaustive: .venv/with-test
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto -m exhaustive

# The kernels' tests again, on a build with bounds checks and no real wider than double. Of the slow
# ones, these reach the hard regimes for little high-precision arithmetic.
HARD := no_step or every_rule or test_extruded_laws or test_random_tensors or test_tetrahedron \
	or (any_proportions and 1e-06) or (test_ellipsoid and (needle or leaf or step))
checked: .venv/with-test
	rm -rf build/checked
	$(WITH_TOOLS) pip install -q --no-build-isolation --no-deps --no-compile \
		--target build/checked -Cbuild-dir=build/meson-checked -Csetup-args=-Dchecked=true .
	OPENBLAS_NUM_THREADS=1 MAGTENSE_CYL_ISA=baseline PYTHONPATH=build/checked \
		$(BIN)/$(PYTEST) -rfE -k "not slow or $(HARD)" tests/solids tests/engine \
		tests/physics/iron

# A wheel in dist/ that carries the Fortran runtime.
wheel: build/wheel/built .venv-build/repair
	rm -f dist/magtense_cyl-*.whl
	$(WITH_TOOLS) $(REPAIR) --wheel-dir dist build/wheel/*.whl 2>build/repair.log \
		|| { cat build/repair.log; exit 1; }
	@ls dist/magtense_cyl-*.whl

packages: wheel
	tools/check-packages .venv-build dist/magtense_cyl-*.whl

# The kernels on aarch64 under qemu-user, and built by MinGW under Wine. It needs Debian or Ubuntu.
cross: .venv/with-test
	tools/system-packages $(PYTHON) cross
	$(WITH_TOOLS) $(BIN)/pytest -q tools/cross

# The tests on the oldest versions that pyproject.toml allows. SLOW=1 adds the slow ones.
oldest: .venv-oldest/ready build/wheel/built
	.venv-oldest/bin/pip install -q --no-deps --force-reinstall build/wheel/*.whl
	$(if $(SLOW),,@echo "Leaving out the slow tests; SLOW=1 adds them")
	OPENBLAS_NUM_THREADS=1 .venv-oldest/bin/$(PYTEST) $(if $(SLOW),,-m "not slow and not exhaustive")

# magpylib, which some tests compare with, needs a newer scipy than we do.
.venv-oldest/ready: pyproject.toml
	$(PYTHON) -m venv --clear .venv-oldest
	$(PYTHON) tools/requirements --oldest test | grep -v ^magpylib >.venv-oldest/requirements.txt
	.venv-oldest/bin/pip install -q --no-compile --prefer-binary -r .venv-oldest/requirements.txt
	touch $@

# Against magpylib, and against MagTense once `make bench-magtense` has installed it (3 GB).
bench: .venv/with-bench
	$(BIN)/python benchmarks/run.py $(ARGS)

bench-magtense: .venv-magtense/ready bench

.venv-magtense/ready:
	$(MAGTENSE_PYTHON) -m venv .venv-magtense
	.venv-magtense/bin/pip install -q magtense==3.0.1
	touch $@

.venv/ready: pyproject.toml
	tools/system-packages $(PYTHON)
	$(PYTHON) -m venv .venv
	$(PYTHON) tools/requirements >.venv/core.txt
	$(BIN)/pip install -q -r .venv/core.txt
	touch $@

.venv-build/ready: pyproject.toml
	tools/system-packages $(PYTHON)
	$(PYTHON) -m venv .venv-build
	$(BUILD)/pip install -q --no-compile 'pip>=25' 'meson-python>=0.18' ninja 'numpy>=2' build
	touch $@

.venv-build/repair: .venv-build/ready
	$(BUILD)/pip install -q --no-compile \
		$(if $(filter auditwheel,$(REPAIR)),'auditwheel>=6.3' patchelf,delocate)
	touch $@

build/wheel/built: .venv-build/ready $(SOURCES)
	rm -rf build/wheel
	$(WITH_TOOLS) pip wheel -q --no-build-isolation --no-deps --wheel-dir build/wheel \
		-Cbuild-dir=build/meson -Csetup-args=-Dinstruction_sets=$(ALL_ISAS) .
	touch $@

.venv/installed: build/wheel/built | .venv/ready
	$(BIN)/pip install -q --no-deps --force-reinstall build/wheel/*.whl
	touch $@

.venv/with-%: .venv/needs-% | .venv/installed
	touch $@

.PRECIOUS: .venv/needs-%
.venv/needs-%: .venv/ready
	$(PYTHON) tools/requirements $(subst +, ,$*) >.venv/$*.txt
	$(BIN)/pip install -q --no-compile -r .venv/$*.txt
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
	rm -rf .venv .venv-build .venv-dev .venv-magtense .venv-oldest build dist results

include $(wildcard tools/*.mk)
