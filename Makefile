PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
HARMONIQ := $(BIN)/harmoniq

# The shell reads DATA from the environment, so that any file name stays a file name.
override DATA := $(value DATA)
export DATA

.DEFAULT_GOAL := help
.PHONY: help run-sim run-qvm report reproduce bench docs test test-slow test-next lint check-install

help: ## List these targets
	@sed -n 's/^\([a-z-]*\):.*## /\1:/p' Makefile | awk -F: '{printf "make %-14s %s\n", $$1, $$2}'

run-sim: $(VENV)/.base | out ## Sample a few noisy signals on a circuit compiled for Willow; DATA=FILE for your own
	@test -n "$$DATA" || $(HARMONIQ) generate -n 6 -m 4 --noise 0.08 --seed 1 -o out/signals.csv
	@$(HARMONIQ) sample --basis both --seed 1 --plot out/run-sim.png -- "$${DATA:-out/signals.csv}"

run-qvm: $(VENV)/.base | out ## The same under Willow's noise, with the shift in gates and folded into the loader
	@test -n "$$DATA" || $(HARMONIQ) generate -n 6 -m 4 --noise 0.08 --seed 1 -o out/signals-qvm.csv
	@$(HARMONIQ) sample --backend qvm --basis both $${DATA:+--tolerance 0.2} --correct-readout --seed 1 \
		--also-folded --plot out/run-qvm.png -- "$${DATA:-out/signals-qvm.csv}"

report: $(VENV)/.base | out ## Print the depth report, and regenerate hardware_notes/
	@$(HARMONIQ) report -n 4..12 --plot out/depth.png
	@$(HARMONIQ) report -n 4..12 -o out/report.html
	$(BIN)/python -m hardware_notes.regenerate

reproduce: $(VENV)/.base | out ## Reproduce the paper's figures for n = 6 to 9, in out/reproduce
	$(HARMONIQ) reproduce -o out/reproduce

bench: $(VENV)/.bench ## Race the compiler against Cirq, Qiskit and pytket; BENCH=NAME for another
	$(BIN)/python -m benchmarks.$(or $(BENCH),compilers)

docs: $(VENV)/.dev ## Regenerate the API reference, the tutorial's output and the pictures
	$(BIN)/python -m docs.generate

test: $(VENV)/.dev ## Run the tests
	$(BIN)/python -m pytest -q -n 2 --dist worksteal -m "not slow"

test-slow: $(VENV)/.dev ## Run the tests that take long
	$(BIN)/python -m pytest -q -n 2 --dist worksteal -m slow

test-next: ## Run the tests on the newest pre-release of Cirq, in an environment of its own
	$(MAKE) VENV=$(VENV)-next $(VENV)-next/.dev
	$(VENV)-next/bin/python -m pip install --quiet --upgrade --pre --no-deps cirq-core cirq-google
	$(VENV)-next/bin/python -m pip install --quiet cirq-core cirq-google
	$(MAKE) VENV=$(VENV)-next test

lint: $(VENV)/.dev ## Run ruff on all code, and strict mypy and the check of the layers on the source
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

check-install: $(VENV)/.dev ## Install the wheel, the sdist and the git URL afresh, and run each
	$(BIN)/python .ci/check_install.py $(FROM)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

$(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[qsim,$*]"
	@touch $@ $(VENV)/.base

out:
	@mkdir -p out
