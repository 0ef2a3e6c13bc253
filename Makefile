PYTHON ?= python3
BIN := .venv/bin
# One test runs on each core, so BLAS's own threads would only contend with them. Where bytecode is
# not kept, as in many containers, every server and worker would compile Panel again.
PYTEST := OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -n 2 --dist worksteal
DENO := DENO_NO_UPDATE_CHECK=1 $(BIN)/deno
WEB_FILES := app/static/js app/static/css tests/browser/*.js
# What the browser tests run, and the Debian packages that have it.
PROGRAMS := chromium-headless-shell WebKitWebDriver xvfb-run
PACKAGES := chromium-headless-shell webkit2gtk-driver xvfb xauth

.PHONY: run site test test-all quick lint format bench animation chromium programs

run: .venv/.run
	$(BIN)/beamcore serve --open

site: .venv/.site
	$(BIN)/beamcore site --out site

# The system's packages are fetched while pip and the linters work.
test:
	$(MAKE) --jobs 2 programs lint
	$(MAKE) chromium
	$(PYTEST)

# Also the long browser tests, and Firefox, nginx, JupyterLab and LaTeX.
test-all:
	$(MAKE) programs PROGRAMS="$(PROGRAMS) firefox-esr nginx openssl pdflatex" \
	PACKAGES="$(PACKAGES) firefox-esr nginx-light openssl texlive-latex-recommended"
	$(MAKE) lint chromium .venv/.test-all
	$(PYTEST) -m ""

# For before a commit: the engine's tests, less the few slow ones.
quick: lint
	$(PYTEST) -q -m "not slow" --ignore tests/app --ignore tests/browser --ignore tests/test_docs.py

lint: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy
	$(DENO) fmt --quiet --line-width 100 --check $(WEB_FILES)
	@# The two rules left out are about Deno itself, which has no `window`.
	$(DENO) lint --quiet --rules-exclude=no-window,no-window-prefix app/static/js

format: .venv/.test
	$(BIN)/ruff format .
	$(DENO) fmt --quiet --line-width 100 $(WEB_FILES)

bench: chromium
	$(BIN)/python -m tests.benchmarks

animation: chromium
	$(BIN)/python -m tests.browser.record_animation

# Tests use $$CHROMIUM or one on PATH. Failing those, install Debian's, or else Playwright's.
chromium: .venv/.test
	@test -n "$$CHROMIUM" || command -v chromium >/dev/null \
	|| command -v chromium-headless-shell >/dev/null \
	|| command -v chromium-browser >/dev/null || command -v google-chrome >/dev/null \
	|| { [ "$$(id -u)" = 0 ] && apt-get update -qq && apt-get install -y -qq chromium >/dev/null; } \
	|| $(BIN)/playwright install chromium

# Only CI installs these, and there no test that needs one may skip.
programs:
	@test -z "$$CI" || which $(PROGRAMS) >/dev/null \
	|| { apt-get update -qq && apt-get install -y -qq $(PACKAGES) >/dev/null; }

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

.venv/.site: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[site]'
	@touch $@ .venv/.run

# To compile every library would take most of a minute, and the tests import little of them.
.venv/.test: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[test]'
	@touch $@ .venv/.run

.venv/.test-all: .venv/.test
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[test,test-all]'
	@touch $@
