// The test bench. With CHECKER defined it checks the core as it runs, and with WRITER it writes a
// trace for `hartline verify`.
`timescale 1ns / 1ns
`include "hartline.vh"

module bench;
  reg clock = 0;
  reg reset = 1;
  reg [3:0] fault;

  initial forever #5 clock = !clock;

  initial begin
    if (!$value$plusargs("fault=%d", fault)) fault = 0;
    if ($test$plusargs("waves")) begin
      $dumpfile("waves.vcd");
      $dumpvars;
    end
    #22 reset = 0;
  end

  wire timer_interrupt, has_exited, bus_valid, bus_ready;
  wire [3:0] bus_strobes;
  wire [31:0] exit_code, bus_address, bus_wdata, bus_rdata;

  core core (
      .clock(clock),
      .reset(reset),
      .fault(fault),
      .timer_interrupt(timer_interrupt),
      .bus_valid(bus_valid),
      .bus_ready(bus_ready),
      .bus_address(bus_address),
      .bus_strobes(bus_strobes),
      .bus_wdata(bus_wdata),
      .bus_rdata(bus_rdata)
  );

  system system (
      .clock(clock),
      .reset(reset),
      .timer_interrupt(timer_interrupt),
      .has_exited(has_exited),
      .exit_code(exit_code),
      .bus_valid(bus_valid),
      .bus_ready(bus_ready),
      .bus_address(bus_address),
      .bus_strobes(bus_strobes),
      .bus_wdata(bus_wdata),
      .bus_rdata(bus_rdata)
  );

  always @(posedge clock) begin
    if (has_exited) begin
      $display("The program exits with %h.", exit_code);
      $finish;
    end
  end

`ifdef CHECKER
  hartline_rvfi_checker #(
      .NCSR(2),
      .CSRS("mepc mcause")
  ) lockstep (
      .clock(clock),
      .reset(reset),
      `HARTLINE_RVFI(core),
      .rvfi_csr_rmask(64'b0),
      .rvfi_csr_wmask(core.rvfi_csr_wmask),
      .rvfi_csr_wdata(core.rvfi_csr_wdata)
  );
`elsif WRITER
  hartline_rvvi_writer #(
      .NCSR(2),
      .CSR_NUMBERS({12'h341, 12'h342})
  ) writer (
      .clock(clock),
      .reset(reset),
      `HARTLINE_RVFI(core),
      .rvfi_csr_rmask(64'b0),
      .rvfi_csr_wmask(core.rvfi_csr_wmask),
      .rvfi_csr_wdata(core.rvfi_csr_wdata)
  );
`endif
endmodule
