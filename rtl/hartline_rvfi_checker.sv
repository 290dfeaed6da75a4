// Checks each retirement on a core's RVFI ports against hartline's reference model, at the rising
// edge of `clock`, and fails the simulation at the first that is wrong. See docs/lockstep.md.
//
// A port is its channels side by side, the first lowest: hart 0's NRET, and then hart 1's.
module hartline_rvfi_checker
  import hartline_pkg::*;
#(
    parameter int XLEN = 32,
    parameter int NRET = 1,
    parameter int NHART = 1,  // They share one memory.
    parameter int FIRST_HART = 0,  // The mhartid of hart 0.
    parameter bit CV32E40X = 0,  // That core's ports, and its structures in `trap` and `intr`.
    parameter int NMEM = CV32E40X ? 128 : 1,  // Memory operations a channel.
    parameter int NCSR = 0,
    parameter string CSRS = "",  // Their names, in the order of the concatenation: "mepc mcause".
    parameter string ABSENT = "",  // The standard ports that the core lacks: "mode halt".
    parameter string ELF = "",  // Unless a plusarg gives one.
    parameter string CORE = "",  // The same.
    parameter string NAME = "hartline",  // Begins each plusarg and each message.
    parameter bit ANNOTATE = 1,
    localparam int CHANNELS = NHART * NRET,
    localparam int TRAP = CV32E40X ? 15 : 1,
    localparam int INTR = CV32E40X ? 14 : 1,
    localparam int LANES = XLEN / 8,
    localparam int CSR_BITS = (NCSR > 0 ? NCSR : 1) * CHANNELS * XLEN
) (
    input wire clock,
    input wire reset,  // Active high. If it comes after a retirement, the model is reset too.

    input wire [CHANNELS-1:0] rvfi_valid,
    input wire [CHANNELS*64-1:0] rvfi_order,
    input wire [CHANNELS*32-1:0] rvfi_insn,
    input wire [CHANNELS*TRAP-1:0] rvfi_trap,
    input wire [CHANNELS-1:0] rvfi_halt,
    input wire [CHANNELS*INTR-1:0] rvfi_intr,
    input wire [CHANNELS*2-1:0] rvfi_mode,
    // verilator lint_off UNUSED
    input wire [CHANNELS*2-1:0] rvfi_ixl,  // Only so that riscv-formal's `RVFI_CONN fits.
    // verilator lint_on UNUSED
    input wire [CHANNELS*5-1:0] rvfi_rs1_addr,
    input wire [CHANNELS*XLEN-1:0] rvfi_rs1_rdata,
    input wire [CHANNELS*5-1:0] rvfi_rs2_addr,
    input wire [CHANNELS*XLEN-1:0] rvfi_rs2_rdata,
    input wire [CHANNELS*5-1:0] rvfi_rd_addr,
    input wire [CHANNELS*XLEN-1:0] rvfi_rd_wdata,
    input wire [CHANNELS*XLEN-1:0] rvfi_pc_rdata,
    input wire [CHANNELS*XLEN-1:0] rvfi_pc_wdata,
    input wire [CHANNELS*NMEM*XLEN-1:0] rvfi_mem_addr,
    input wire [CHANNELS*NMEM*LANES-1:0] rvfi_mem_rmask,
    input wire [CHANNELS*NMEM*LANES-1:0] rvfi_mem_wmask,
    input wire [CHANNELS*NMEM*XLEN-1:0] rvfi_mem_rdata,
    input wire [CHANNELS*NMEM*XLEN-1:0] rvfi_mem_wdata,

    // With NCSR: {rvfi_csr_mepc_wdata, rvfi_csr_mcause_wdata}, and so on.
    input wire [CSR_BITS-1:0] rvfi_csr_rmask,
    input wire [CSR_BITS-1:0] rvfi_csr_wmask,
    input wire [CSR_BITS-1:0] rvfi_csr_rdata,
    input wire [CSR_BITS-1:0] rvfi_csr_wdata,

    // With CV32E40X.
    input wire [CHANNELS*3-1:0] rvfi_dbg,
    input wire [CHANNELS-1:0] rvfi_dbg_mode,
    input wire [CHANNELS*2-1:0] rvfi_nmip,
    input wire [CHANNELS*NMEM-1:0] rvfi_mem_err,
    input wire [CHANNELS*32-1:0] rvfi_gpr_rmask,
    input wire [CHANNELS*32*XLEN-1:0] rvfi_gpr_rdata,
    input wire [CHANNELS*32-1:0] rvfi_gpr_wmask,
    input wire [CHANNELS*32*XLEN-1:0] rvfi_gpr_wdata
);
  chandle handle = null;
  bit has_retired = 0;  // Since the last reset. Until then, `valid` may be x.

  initial begin
    if (!hartline_is_off(NAME)) begin
      handle = hartline_dpi_rvfi_open(hartline_checker_options(NAME, ELF, CORE, XLEN, NHART), XLEN,
                                      NRET, NMEM, FIRST_HART, CV32E40X, NCSR, CSRS, ABSENT);
      hartline_enrol(handle, NAME);
    end
  end

  // It toggles when there is something to say. Strings would slow the clocked process down.
  bit alarm = 0;
  always @(alarm) if (handle != null) hartline_heed(handle, NAME);

  final begin
    if (hartline_finish_all()) $fatal(1, "%s has failed", NAME);
    hartline_close(handle);
  end

  function automatic void give_csrs(int channel);
    for (int csr = 0; csr < NCSR; csr++) begin
      int low = ((NCSR - 1 - csr) * CHANNELS + channel) * XLEN;
      if ((rvfi_csr_rmask[low+:XLEN] | rvfi_csr_wmask[low+:XLEN]) !== '0) begin
        hartline_dpi_rvfi_csr(handle, csr, 64'(rvfi_csr_rmask[low+:XLEN]),
                              64'(rvfi_csr_wmask[low+:XLEN]), 64'(rvfi_csr_rdata[low+:XLEN]),
                              64'(rvfi_csr_wdata[low+:XLEN]));
      end
    end
  endfunction

  function automatic void give_registers(int channel);
    for (int index = 1; index < 32; index++) begin
      int at = channel * 32 + index;
      if (rvfi_gpr_rmask[at])
        hartline_dpi_rvfi_register(handle, 0, index, 64'(rvfi_gpr_rdata[at*XLEN+:XLEN]));
      if (rvfi_gpr_wmask[at])
        hartline_dpi_rvfi_register(handle, 1, index, 64'(rvfi_gpr_wdata[at*XLEN+:XLEN]));
    end
  endfunction

  function automatic void give_later_operations(int channel);
    for (int operation = 1; operation < NMEM; operation++) begin
      int at = channel * NMEM + operation;
      if ((rvfi_mem_rmask[at*LANES+:LANES] | rvfi_mem_wmask[at*LANES+:LANES]) !== '0) begin
        hartline_dpi_rvfi_access(handle, operation, {
          64'(rvfi_mem_addr[at*XLEN+:XLEN]),
          64'(rvfi_mem_rmask[at*LANES+:LANES]),
          64'(rvfi_mem_wmask[at*LANES+:LANES]),
          64'(rvfi_mem_rdata[at*XLEN+:XLEN]),
          64'(rvfi_mem_wdata[at*XLEN+:XLEN]),
          64'(rvfi_mem_err[at])
        });
      end
    end
  endfunction

  // Most retirements are, and take a shorter way.
  function automatic bit is_plain(int channel);
    if (CV32E40X || NMEM > 1 || ABSENT != "") return 0;
    for (int csr = 0; csr < NCSR; csr++) begin
      int low = (csr * CHANNELS + channel) * XLEN;
      if ((rvfi_csr_rmask[low+:XLEN] | rvfi_csr_wmask[low+:XLEN]) !== '0) return 0;
    end
    return {rvfi_trap[channel], rvfi_intr[channel], rvfi_halt[channel]} === '0 && !$isunknown({
      rvfi_order, rvfi_insn, rvfi_mode, rvfi_rs1_addr, rvfi_rs1_rdata, rvfi_rs2_addr,
      rvfi_rs2_rdata, rvfi_rd_addr, rvfi_rd_wdata, rvfi_pc_rdata, rvfi_pc_wdata, rvfi_mem_addr,
      rvfi_mem_rmask, rvfi_mem_wmask, rvfi_mem_rdata, rvfi_mem_wdata
    });
  endfunction

  // This and the next three return a status.
  function automatic int check_plain_channel(int hart, int slot, int channel);
    longint unsigned fields = 64'({
      8'(rvfi_mem_wmask[channel*LANES+:LANES]),
      8'(rvfi_mem_rmask[channel*LANES+:LANES]),
      8'(rvfi_rd_addr[channel*5+:5]),
      8'(rvfi_rs2_addr[channel*5+:5]),
      8'(rvfi_rs1_addr[channel*5+:5]),
      8'(rvfi_mode[channel*2+:2]),
      8'(slot)
    });
    return hartline_dpi_rvfi_plain(
        handle, hart, $time, rvfi_order[channel*64+:64], rvfi_insn[channel*32+:32], fields,
        64'(rvfi_pc_rdata[channel*XLEN+:XLEN]), 64'(rvfi_pc_wdata[channel*XLEN+:XLEN]),
        64'(rvfi_rs1_rdata[channel*XLEN+:XLEN]), 64'(rvfi_rs2_rdata[channel*XLEN+:XLEN]),
        64'(rvfi_rd_wdata[channel*XLEN+:XLEN]), 64'(rvfi_mem_addr[channel*XLEN+:XLEN]),
        64'(rvfi_mem_rdata[channel*XLEN+:XLEN]), 64'(rvfi_mem_wdata[channel*XLEN+:XLEN]));
  endfunction

  function automatic int check_channel(int hart, int slot, int channel);
    if (is_plain(channel)) return check_plain_channel(hart, slot, channel);
    give_csrs(channel);
    give_later_operations(channel);
    if (CV32E40X) give_registers(channel);
    return hartline_dpi_rvfi_step(handle, hart, slot, $time, {
      rvfi_order[channel*64+:64],
      64'(rvfi_insn[channel*32+:32]),
      64'(rvfi_trap[channel*TRAP+:TRAP]),
      64'(rvfi_halt[channel]),
      64'(rvfi_intr[channel*INTR+:INTR]),
      64'(rvfi_mode[channel*2+:2]),
      64'(rvfi_rs1_addr[channel*5+:5]),
      64'(rvfi_rs1_rdata[channel*XLEN+:XLEN]),
      64'(rvfi_rs2_addr[channel*5+:5]),
      64'(rvfi_rs2_rdata[channel*XLEN+:XLEN]),
      64'(rvfi_rd_addr[channel*5+:5]),
      64'(rvfi_rd_wdata[channel*XLEN+:XLEN]),
      64'(rvfi_pc_rdata[channel*XLEN+:XLEN]),
      64'(rvfi_pc_wdata[channel*XLEN+:XLEN]),
      64'(rvfi_mem_addr[channel*NMEM*XLEN+:XLEN]),
      64'(rvfi_mem_rmask[channel*NMEM*LANES+:LANES]),
      64'(rvfi_mem_wmask[channel*NMEM*LANES+:LANES]),
      64'(rvfi_mem_rdata[channel*NMEM*XLEN+:XLEN]),
      64'(rvfi_mem_wdata[channel*NMEM*XLEN+:XLEN]),
      64'(rvfi_dbg[channel*3+:3]),
      64'(rvfi_dbg_mode[channel]),
      64'(rvfi_nmip[channel*2+:2]),
      64'(rvfi_mem_err[channel*NMEM])
    });
  endfunction

  // Its valid channels, by `order`.
  function automatic int check_hart(int hart);
    logic [NRET-1:0] waiting = rvfi_valid[hart*NRET+:NRET];
    int status = HARTLINE_OK;
    if ($isunknown(waiting)) return hartline_dpi_rvfi_unknown_valid(handle, hart);
    for (int slot = 0; slot < NRET && waiting != '0; slot++) begin
      int oldest = -1;
      for (int lane = 0; lane < NRET; lane++) begin
        if (waiting[lane] && (oldest < 0 || rvfi_order[(hart*NRET+lane)*64+:64] <
                                            rvfi_order[(hart*NRET+oldest)*64+:64]))
          oldest = lane;
      end
      waiting[oldest] = 0;
      status |= check_channel(hart, slot, hart * NRET + oldest);
    end
    return status;
  endfunction

  function automatic int check_harts();
    int status = HARTLINE_OK;
    for (int hart = 0; hart < NHART; hart++) status |= check_hart(hart);
    return status;
  endfunction

  always @(posedge clock) begin
    if (reset === 1'b1) begin
      if (has_retired && handle != null)
        if (hartline_dpi_rvfi_reset(handle) != HARTLINE_OK) alarm <= !alarm;
      has_retired <= 0;
    end else if (rvfi_valid !== '0 && (has_retired || !$isunknown(rvfi_valid))) begin
      if (handle != null) if (check_harts() != HARTLINE_OK) alarm <= !alarm;
      has_retired <= 1;
    end
  end

  // To read in a waveform, as ASCII. They change along with the ports, and hold while `valid` is 0.
  for (genvar index = 0; index < (ANNOTATE ? CHANNELS : 0); index++) begin : channel
    // verilator lint_off UNUSED
    hartline_text_t disassembly;
    hartline_text_t function_name;
    // verilator lint_on UNUSED

    always_latch begin
      if (rvfi_valid[index] === 1'b1 && handle != null) begin
        hartline_dpi_annotate(handle, 64'(rvfi_pc_rdata[index*XLEN+:XLEN]), rvfi_insn[index*32+:32],
                              disassembly, function_name);
      end
    end
  end
endmodule
