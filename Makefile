PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint bench animation chromium

run: .venv/.run
	$(BIN)/beamcore serve --open

test: lint chromium
	$(BIN)/pytest

lint: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: chromium
	$(BIN)/python -m tests.benchmarks

animation: chromium
	$(BIN)/python -m tests.browser.record_animation

# Tests use $$CHROMIUM or one on PATH. Failing those, install Debian's, or else Playwright's.
chromium: .venv/.test
	@test -n "$$CHROMIUM" || command -v chromium >/dev/null \
	|| command -v chromium-browser >/dev/null || command -v google-chrome >/dev/null \
	|| { [ "$$(id -u)" = 0 ] && apt-get update -qq && apt-get install -y -qq chromium >/dev/null; } \
	|| $(BIN)/playwright install chromium

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

.venv/.test: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[test]'
	@touch $@ .venv/.run
