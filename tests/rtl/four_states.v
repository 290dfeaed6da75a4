// Three retirements for hartline_rvvi_writer, under a simulator that has x. The third is at the
// first one's pc, after a reset.
`include "hartline.vh"

module four_states;
  reg clock = 0, reset = 0, rvfi_valid = 1, rvfi_trap = 0, rvfi_halt = 0, rvfi_intr = 0;
  reg [63:0] rvfi_order = 0;
  reg [31:0] rvfi_insn = {16'hx, 16'h4095};  // c.li x1, 5
  reg [1:0] rvfi_mode = 3, rvfi_ixl = 1;
  reg [4:0] rvfi_rs1_addr = 0, rvfi_rs2_addr = 0, rvfi_rd_addr = 1;
  reg [31:0] rvfi_rs1_rdata, rvfi_rs2_rdata, rvfi_mem_addr, rvfi_mem_rdata, rvfi_mem_wdata;
  reg [31:0] rvfi_rd_wdata = 5, rvfi_pc_rdata = 'h100, rvfi_pc_wdata = 'h102;
  reg [3:0] rvfi_mem_rmask = 0, rvfi_mem_wmask = 0;

  hartline_rvvi_writer #(.FILE("/dev/stdout")) writer (
      .clock(clock),
      .reset(reset),
      `HARTLINE_RVFI(four_states)
  );

  task tick;
    repeat (2) #1 clock = !clock;
  endtask

  initial begin
    tick;
    {rvfi_order, rvfi_pc_rdata, rvfi_pc_wdata} = {64'd1, 32'h102, 32'h104};
    tick;
    reset = 1;
    tick;
    {reset, rvfi_order, rvfi_pc_rdata, rvfi_pc_wdata} = {1'b0, 64'd0, 32'h100, 32'h102};
    if ($test$plusargs("trap")) rvfi_trap = 'bx;
    if ($test$plusargs("intr")) rvfi_intr = 'bz;
    if ($test$plusargs("insn")) rvfi_insn[5] = 'bx;
    if ($test$plusargs("pc_rdata")) rvfi_pc_rdata[9] = 'bx;
    if ($test$plusargs("pc_wdata")) rvfi_pc_wdata[9] = 'bx;
    if ($test$plusargs("wrong")) rvfi_rd_wdata = 6;
    tick;
  end
endmodule
