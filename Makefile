PYTHON ?= python3
VENV ?= .venv
NOX = PATH="$(abspath $(VENV))/bin:$$PATH" nox

.PHONY: demo test test-slow coverage lint lint-page check-wheels

demo: $(VENV)/.has-app
	$(VENV)/bin/bimodal dashboard

test: $(VENV)/.has-dev
	$(VENV)/bin/python -m pytest -n auto -m "not slow"

test-slow: $(VENV)/.has-dev
	$(VENV)/bin/python -m pytest -n auto -m slow

coverage: $(VENV)/.has-dev
	$(NOX) -s coverage

# With the tools in $(VENV), which saves installing them again.
lint: $(VENV)/.has-dev
	$(NOX) -s lint --no-venv --no-install

lint-page: node_modules
	npx eslint viz/dashboard/page

check-wheels: $(VENV)/.has-dev
	$(NOX) -s other_systems

node_modules: package.json
	npm install --no-package-lock --no-audit --no-fund
	touch $@

$(VENV)/bin/pip:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "bimodal needs Python 3.11 or later. Name one, as in: make demo PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-app: pyproject.toml | $(VENV)/bin/pip
	$(VENV)/bin/python -m pip install -e .
	touch $@

$(VENV)/.has-dev: pyproject.toml | $(VENV)/bin/pip
	$(VENV)/bin/python -m pip install -e ".[dev]"
	touch $@ $(VENV)/.has-app
