# Each target sets up what it needs: system packages, then a virtual environment.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# pip compiles nothing, since most of what it installs is never imported. Python caches the rest.
PIP := $(BIN)/python -m pip install --quiet --no-compile
UV := $(BIN)/uv pip install --quiet --python $(BIN)/python
unexport PYTHONDONTWRITEBYTECODE
# glibc would return each solve's memory to the system, and fault it in again for the next.
KEEP_MEMORY := MALLOC_MMAP_MAX_=0 MALLOC_TRIM_THRESHOLD_=1000000000
# Large pages make a solid a few per cent faster.
HUGE_PAGES := GLIBC_TUNABLES=glibc.malloc.hugetlb=1
# Three workers keep two cores busy while one waits for a process or a browser.
PYTEST := $(KEEP_MEMORY) $(HUGE_PAGES) $(BIN)/pytest --numprocesses 3 --dist worksteal

.PHONY: demo test lint docs tutorials bench validate evidence pictures

demo: $(VENV)/.installed
	$(BIN)/gradsolve run geometries/load_carrying_cruciform.toml --plot demo.png
	@echo "\nThe picture is in demo.png"

test: $(VENV)/.compiled
	@sh scripts/system-packages.sh tests
	$(PYTEST)

lint: $(VENV)/.installed-tools
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.installed-docs
	$(BIN)/python -m scripts.reference
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir docs/site . build/site
	@echo "The site is in build/site/index.html"

tutorials: $(VENV)/.installed-docs
	$(BIN)/python -m scripts.tutorials

bench: $(VENV)/.installed-bench
	$(BIN)/python -m benchmarks $(PARTS)

validate: $(VENV)/.compiled
	@sh scripts/system-packages.sh tests
	$(PYTEST) -m validation
	$(BIN)/python -m benchmarks.validation

# The shell reads the path from its environment, so that no character of it is special.
evidence: $(VENV)/.installed
	$(BIN)/python -m benchmarks.evidence "$$DATABASE"

pictures: $(VENV)/.installed
	$(BIN)/python scripts/pictures.py

$(VENV)/.created: pyproject.toml
	@PYTHON=$(PYTHON) sh scripts/system-packages.sh product
	$(PYTHON) -m venv $(VENV)
	@touch $@

$(VENV)/.installed: $(VENV)/.created
	$(PIP) --editable .
	@touch $@

# uv takes a fifth of pip's time. It does not read pip's settings, so pip steps in if it fails.
$(VENV)/.installed-tools: $(VENV)/.created
	$(PIP) uv && $(UV) --editable ".[test,lint]" || $(PIP) --editable ".[test,lint]"
	@touch $@

$(VENV)/.installed-%: $(VENV)/.installed
	$(PIP) --editable ".[$*]"
	@touch $@

# The kernels and the modules compile once here, and not in each of the tests' processes.
# Meanwhile the system's packages arrive. The tests would show a failure of any of the three.
$(VENV)/.compiled: $(VENV)/.installed-tools
	sh scripts/system-packages.sh tests & \
	$(BIN)/pytest --collect-only >/dev/null & \
	GRADSOLVE_THREADS=1 $(BIN)/python -m scripts.compile_kernels; wait
	@touch $@
