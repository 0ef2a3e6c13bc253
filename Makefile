PYTHON ?= python3
BIN := .venv/bin
# One test runs on each core, so BLAS's own threads would only contend with them. Where bytecode is
# not kept, as in many containers, every server and worker would compile Panel again.
PYTEST := OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -n 2 --dist worksteal
DENO := DENO_NO_UPDATE_CHECK=1 $(BIN)/deno
WEB_FILES := app/static/js app/static/css tests/browser/*.js

.PHONY: run site test quick lint format bench animation chromium programs

run: .venv/.run
	$(BIN)/beamcore serve --open

site: .venv/.site
	$(BIN)/beamcore site --out site

# The system's packages are fetched while pip and the linters work.
test:
	$(MAKE) --jobs 2 programs lint
	$(MAKE) chromium
	$(PYTEST)

# For before a commit: everything but the page, the commands and the docs' examples.
quick: lint
	$(PYTEST) -q --ignore tests/app --ignore tests/browser --ignore tests/test_docs.py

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

# Firefox, WebKit and nginx have one short test each. Only CI installs them, and there none may skip.
programs:
	@test -z "$$CI" \
	|| which chromium-headless-shell firefox-esr WebKitWebDriver xvfb-run nginx openssl >/dev/null \
	|| { apt-get update -qq && apt-get install -y -qq \
	chromium-headless-shell firefox-esr webkit2gtk-driver xvfb xauth nginx-light openssl >/dev/null; }

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

.venv/.site: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[site]'
	@touch $@ .venv/.run

# To compile all of JupyterLab and Dask would take a minute, and the tests import little of them.
.venv/.test: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[test]'
	@touch $@ .venv/.run
