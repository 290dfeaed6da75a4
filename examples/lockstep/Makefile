# Builds the example, and runs it under Verilator or Icarus Verilog. `make FAULT=3` gives the core a
# fault of faults.vh. pkg-config must know hartline.

OUT ?= out
FAULT ?= 0
HARTLINE ?= hartline
RTL := $(shell pkg-config --variable=rtldir hartline)

DESIGN = bench.v core.v system.v
SOURCES = $(DESIGN) faults.vh $(wildcard $(RTL)/*)
VERILATE = verilator --binary -j 2 --top-module bench -Wno-PINMISSING $(VERILATOR_OPTIONS)
PLUSARGS = +image=$(OUT)/program.hex +fault=$(FAULT)

.PHONY: verilator icarus all

verilator: $(OUT)/checked/Vbench $(OUT)/program.hex
	$< $(PLUSARGS) +hartline_elf=$(OUT)/program.elf +hartline_core=core.toml

icarus: $(OUT)/bench.vvp $(OUT)/program.hex
	rm -f $(OUT)/pipe; mkfifo $(OUT)/pipe
	vvp -n $< $(PLUSARGS) +hartline_record=$(OUT)/pipe & \
	$(HARTLINE) verify $(OUT)/pipe --elf $(OUT)/program.elf --core core.toml --max-errors 1 && wait $$!

all: $(OUT)/checked/Vbench $(OUT)/bench.vvp $(OUT)/program.hex

$(OUT)/checked/Vbench: $(SOURCES)
	mkdir -p $(@D)
	$(VERILATE) --Mdir $(@D) -DCHECKER $(shell pkg-config --variable=verilator hartline) $(DESIGN)
	touch $@

# With no checker, to compare times.
$(OUT)/unchecked/Vbench: $(SOURCES)
	mkdir -p $(@D)
	$(VERILATE) --Mdir $(@D) -I$(RTL) $(DESIGN)
	touch $@

$(OUT)/bench.vvp: $(SOURCES)
	mkdir -p $(@D)
	iverilog -g2005 -DWRITER -I. -I$(RTL) -o $@ $(DESIGN) $(RTL)/hartline_rvvi_writer.v

$(OUT)/program.elf: program.s
	mkdir -p $(@D)
	riscv64-unknown-elf-as -g -march=rv32i_zicsr -mno-relax -o $(OUT)/program.o $<
	riscv64-unknown-elf-ld -N -m elf32lriscv -Ttext=0x80000000 --no-warn-rwx-segments -o $@ $(OUT)/program.o

$(OUT)/program.hex: $(OUT)/program.elf
	riscv64-unknown-elf-objcopy -O binary $< $(OUT)/program.bin
	(echo @0; od -An -v -tx4 $(OUT)/program.bin) > $@
