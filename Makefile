# The short ways in. Each target installs the packages that it lacks; CMake does the building.

JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
CMAKE_OPTIONS ?=

HARTLINE = build/release/hartline
SAMPLE = examples/jumps32.te_inst_raw --elf examples/jumps32.elf --params examples/rv32.toml
SOURCES = $(shell find bench fuzz include src tests -name '*.cpp' -o -name '*.h')
PAGE_SCRIPTS = src/views/report/script.js
VERILINT = verilator --lint-only -Wall rtl/hartline.vlt rtl/hartline_pkg.sv

.PHONY: build demo lockstep test test-sanitized test-threads fuzz lint format bench package

build:
	@scripts/install-packages build
	cmake --preset release -DHARTLINE_TESTS=OFF $(CMAKE_OPTIONS)
	cmake --build --preset release -j $(JOBS)

demo: build
	$(HARTLINE) stats $(SAMPLE)
	$(HARTLINE) decode $(SAMPLE) | head -n 24
	@echo; echo "The model runs the program, one value in its log is spoilt, and verify finds it:"
	$(HARTLINE) run examples/jumps32.elf --to spike -o build/good.log --out-set spike-log=commits
	awk 'NR > 50000 && NF == 7 && $$6 == "x15" && !done { $$7 = "0x0badf00d"; done = 1 } 1' build/good.log > build/bad.log
	$(HARTLINE) verify build/bad.log --elf examples/jumps32.elf; test $$? = 1

# `make lockstep FAULT=3` gives the core a fault, and `SIMULATOR=icarus` takes the way without DPI.
lockstep: build
	@scripts/install-packages test
	PKG_CONFIG_PATH=$(CURDIR)/build/release $(MAKE) -s -C examples/lockstep $(SIMULATOR) \
	  OUT=$(CURDIR)/build/lockstep HARTLINE=$(CURDIR)/$(HARTLINE)

test: PRESET = release
test-sanitized: PRESET = debug
test test-sanitized:
	@scripts/install-packages test
	cmake --preset $(PRESET) -DHARTLINE_TESTS=ON $(CMAKE_OPTIONS)
	cmake --build --preset $(PRESET) -j $(JOBS)
	ctest --preset $(PRESET) -j $(JOBS)

test-threads:
	@scripts/install-packages test
	cmake --preset threads
	cmake --build build/threads -j $(JOBS) --target hartline_command
	scripts/check-threads

# Each target for so many seconds. The seeds come from what `make test` has built.
FUZZ_SECONDS ?= 3
fuzz:
	@scripts/install-packages lint
	cmake --preset fuzz
	cmake --build build/fuzz -j $(JOBS) --target hartline_fuzz
	scripts/fuzz $(FUZZ_SECONDS)

package: build
	@scripts/install-packages test
	cpack --config build/release/CPackConfig.cmake -B build/package

lint:
	@scripts/install-packages lint
	cmake --preset release -DHARTLINE_TESTS=ON $(CMAKE_OPTIONS)
	@clang-format --dry-run --Werror $(SOURCES)
	shellcheck .ci/run scripts/* tests/jobs/with-slurm tests/package/check
	for file in rtl/hartline_*_*v; do $(VERILINT) --top-module "$$(basename "$${file%.*}")" "$$file" || exit; done
	$(VERILINT) --timing -DCHECKER -Irtl -Iexamples/lockstep --top-module bench rtl/hartline_rvfi_checker.sv examples/lockstep/*.v
	NODE_PATH=/usr/share/nodejs eslint --format unix --no-eslintrc --config .eslintrc.json $(PAGE_SCRIPTS)
	tsc --noEmit --allowJs --checkJs --strict --target es2019 $(PAGE_SCRIPTS)
	run-clang-tidy -quiet -p build/release -j $(JOBS)

format:
	@scripts/install-packages lint
	@clang-format -i $(SOURCES)

bench:
	@scripts/install-packages test
	cmake --preset release -DHARTLINE_TESTS=ON $(CMAKE_OPTIONS)
	cmake --build --preset release -j $(JOBS) --target hartline_bench
	build/release/hartline_bench $(BENCH_OPTIONS)
