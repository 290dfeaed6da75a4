// Lists of port connections, for an instance whose signals have their standard names.
`ifndef HARTLINE_VH
`define HARTLINE_VH

// For hartline_rvfi_checker and hartline_rvvi_writer.
`define HARTLINE_RVFI(core) \
    .rvfi_valid(core.rvfi_valid), \
    .rvfi_order(core.rvfi_order), \
    .rvfi_insn(core.rvfi_insn), \
    .rvfi_trap(core.rvfi_trap), \
    .rvfi_halt(core.rvfi_halt), \
    .rvfi_intr(core.rvfi_intr), \
    .rvfi_mode(core.rvfi_mode), \
    .rvfi_rs1_addr(core.rvfi_rs1_addr), \
    .rvfi_rs1_rdata(core.rvfi_rs1_rdata), \
    .rvfi_rs2_addr(core.rvfi_rs2_addr), \
    .rvfi_rs2_rdata(core.rvfi_rs2_rdata), \
    .rvfi_rd_addr(core.rvfi_rd_addr), \
    .rvfi_rd_wdata(core.rvfi_rd_wdata), \
    .rvfi_pc_rdata(core.rvfi_pc_rdata), \
    .rvfi_pc_wdata(core.rvfi_pc_wdata), \
    .rvfi_mem_addr(core.rvfi_mem_addr), \
    .rvfi_mem_rmask(core.rvfi_mem_rmask), \
    .rvfi_mem_wmask(core.rvfi_mem_wmask), \
    .rvfi_mem_rdata(core.rvfi_mem_rdata), \
    .rvfi_mem_wdata(core.rvfi_mem_wdata)

// What CV32E40X adds to those.
`define HARTLINE_RVFI_CV32E40X(core) \
    .rvfi_dbg(core.rvfi_dbg), \
    .rvfi_dbg_mode(core.rvfi_dbg_mode), \
    .rvfi_nmip(core.rvfi_nmip), \
    .rvfi_mem_err(core.rvfi_mem_err), \
    .rvfi_gpr_rmask(core.rvfi_gpr_rmask), \
    .rvfi_gpr_rdata(core.rvfi_gpr_rdata), \
    .rvfi_gpr_wmask(core.rvfi_gpr_wmask), \
    .rvfi_gpr_wdata(core.rvfi_gpr_wdata)

// For hartline_rvvi_checker and hartline_rvvi_player.
`define HARTLINE_RVVI(trace) \
    .valid(trace.valid), \
    .order(trace.order), \
    .insn(trace.insn), \
    .trap(trace.trap), \
    .debug_mode(trace.debug_mode), \
    .pc_rdata(trace.pc_rdata), \
    .x_wdata(trace.x_wdata), \
    .x_wb(trace.x_wb), \
    .f_wdata(trace.f_wdata), \
    .f_wb(trace.f_wb), \
    .v_wdata(trace.v_wdata), \
    .v_wb(trace.v_wb), \
    .csr(trace.csr), \
    .csr_wb(trace.csr_wb), \
    .mode(trace.mode)

// For a test bench to run before a $fatal of its own, after which a simulator may skip the `final`
// blocks: each checker gives its verdict and completes its files.
`define HARTLINE_FINISH hartline_pkg::hartline_finish_early()

`endif
