# make robot    the acceptance suites; ENGINE=qemu or ENGINE=renode picks another engine
# make test     every test, on every engine that is there
# make mutants  plants bugs in the firmware and lists those that the suites miss; ARGS=--help for more
# make lint     ruff, mypy, clang-format, robocop and the import contract
# make docs     the references of keywords, Python and rules
# make bench    the benchmarks

export PYTHON ?= python3
BIN := .venv/bin
ENGINE ?= $(or $(EMGRIG_ENGINE),builtin)
C_FILES = $(shell find sim firmware benchmarks examples -name '*.[ch]')
ROBOT_FOLDERS := robot_tests platforms examples

.PHONY: robot test mutants lint docs bench clean

robot:
	@sh scripts/setup.sh $(if $(filter qemu,$(ENGINE)),qemu)
	@$(if $(filter renode,$(ENGINE)),$(BIN)/python scripts/require_renode.py)
	@rm -f results/output.xml
	$(BIN)/robot --variable ENGINE:$(ENGINE) --variable STRICT:True --outputdir results robot_tests/; \
		status=$$?; $(BIN)/python scripts/skipped.py results/output.xml; exit $$status

test:
	@sh scripts/setup.sh test
	$(BIN)/python scripts/run_suites.py
	$(BIN)/pytest --numprocesses auto --quiet

mutants:
	@sh scripts/setup.sh
	$(BIN)/python -m scripts.mutants $(ARGS)

lint:
	@sh scripts/setup.sh test,lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check --quiet .
	$(BIN)/mypy
	$(BIN)/mypy --package scripts.mutants --module scripts.skipped
	$(BIN)/lint-imports
	@$(BIN)/clang-format --dry-run --Werror $(C_FILES)
	$(BIN)/robocop check $(ROBOT_FOLDERS)

docs:
	@sh scripts/setup.sh
	$(BIN)/python scripts/keyword_reference.py
	$(BIN)/python scripts/python_reference.py
	$(BIN)/python scripts/rules_reference.py

bench:
	@sh scripts/setup.sh test
	$(BIN)/python benchmarks/speed.py

clean:
	rm -rf .venv build dist results sim/emgrig/core/*.so
