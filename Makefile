CARGO_TARGET_DIR ?= target
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
ARCHIVE := firstpass-$(VERSION)-$(shell uname -s | tr A-Z a-z)-$(shell uname -m)
VENV := .venv
SCHEDULES ?= 60

.PHONY: run test lint browser contract mpxj compatibility openapi dist release

## Builds, starts the service with the demo, and prints its address and a plan. Reads .env.
run: release
	@set -a; if [ -f .env ]; then . ./.env; fi; \
	if [ -z "$$DATABASE_URL" ]; then scripts/install-postgres || exit; fi; \
	exec $(CARGO_TARGET_DIR)/release/firstpass serve --demo $(ARGS)

## Runs the tests. Each starts a PostgreSQL of its own.
test:
	@scripts/install-postgres
	@scripts/install-pgbouncer
	cargo test --workspace --locked --no-fail-fast

lint: $(VENV)/installed node_modules/installed
	cargo fmt --all --check
	cargo clippy --workspace --all-targets --locked -- -D warnings
	$(VENV)/bin/ruff check
	$(VENV)/bin/ruff format --check
	$(VENV)/bin/mypy
	$(VENV)/bin/shellcheck .ci/run fuzz/run scripts/check-* scripts/install-* tests/outside/run
	npm run --silent lint

## Does the whole job through the planner's page, in headless Chromium.
browser: node_modules/installed
	@scripts/install-postgres
	@scripts/install-chromium
	cargo build --locked
	npm test --silent

## Holds the service to its OpenAPI document with Schemathesis and a generated Python client.
contract: $(VENV)/installed
	@scripts/install-postgres
	cargo build --locked
	PATH="$(abspath $(VENV))/bin:$$PATH" tests/outside/run $(CARGO_TARGET_DIR)/debug/firstpass

## Holds imports and exports to MPXJ's schedulers. SCHEDULES=500 generates more.
mpxj: $(VENV)/installed
	@scripts/install-postgres
	@scripts/install-java
	cargo build --locked
	$(VENV)/bin/python tests/outside/mpxj_imports.py $(CARGO_TARGET_DIR)/debug/firstpass \
		--count $(SCHEDULES)
	$(VENV)/bin/python tests/outside/mpxj_exports.py $(CARGO_TARGET_DIR)/debug/firstpass \
		--stations $(SCHEDULES)

## Fails if a route, a field or a public item of the engine breaks a program written for a release.
compatibility: node_modules/installed
	scripts/check-compatibility

## Rewrites openapi/openapi.json from the handlers.
openapi:
	UPDATE_OPENAPI=1 cargo test --test main contract::

## Packs the binary with its docs and examples into dist/.
dist: release
	rm -rf dist/$(ARCHIVE)
	mkdir -p dist/$(ARCHIVE)
	cp -R $(CARGO_TARGET_DIR)/release/firstpass README.md LICENSE .env.example docs examples \
		openapi dist/$(ARCHIVE)
	tar -C dist -czf dist/$(ARCHIVE).tar.gz $(ARCHIVE)
	rm -r dist/$(ARCHIVE)
	@echo dist/$(ARCHIVE).tar.gz

release:
	cargo build --release --locked

$(VENV)/installed: .ci/requirements.txt
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --disable-pip-version-check -r $<
	touch $@

node_modules/installed: package-lock.json
	npm ci --ignore-scripts --no-audit --no-fund
	touch $@
