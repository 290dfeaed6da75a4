// Each module of rtl/ in several shapes, so that one build serves all tests. A test turns off those
// that it does not use.
`timescale 1ns / 1ns
`include "hartline.vh"

module bench;
  bit clock = 0;
  initial forever #5 clock = !clock;

  stimulus ports (clock);

  hartline_rvfi_checker #(.NAME("plain")) plain (
      .clock(clock),
      .reset(ports.reset),
      `HARTLINE_RVFI(ports)
  );

  // With any ABSENT, even one that names no port, no retirement takes the short way.
  hartline_rvfi_checker #(
      .NAME("general"),
      .ABSENT(" ")
  ) general (
      .clock(clock),
      .reset(ports.reset),
      `HARTLINE_RVFI(ports)
  );

  hartline_rvfi_checker #(
      .NAME("cv32e40x"),
      .CV32E40X(1),
      .NMEM(16),
      .NCSR(10),
      .CSRS("mstatus mie mip mtvec mepc mcause mtval mscratch dcsr dpc"),
      .ABSENT("gpr_rdata"),
      .CORE("cv32e40x")
  ) cv32e40x (
      .clock(clock),
      .reset(ports.reset),
      `HARTLINE_RVFI(ports),
      `HARTLINE_RVFI_CV32E40X(ports),
      .rvfi_csr_rmask(ports.rvfi_csr_rmask),
      .rvfi_csr_wmask(ports.rvfi_csr_wmask),
      .rvfi_csr_rdata(ports.rvfi_csr_rdata),
      .rvfi_csr_wdata(ports.rvfi_csr_wdata)
  );

  hartline_rvfi_checker #(
      .NAME("wide"),
      .XLEN(64),
      .NRET(2),
      .NHART(2),
      .ABSENT("rs1_addr rs1_rdata rs2_addr rs2_rdata mem_rdata")
  ) wide (
      .clock(clock),
      .reset(ports.reset),
      `HARTLINE_RVFI(ports)
  );

  hartline_rvvi_writer #(.FILE("/dev/null")) writer (
      .clock(clock),
      .reset(ports.reset || !is_writing),
      `HARTLINE_RVFI(ports)
  );

  hartline_etrace_scoreboard #(
      .NAME("board"),
      .ITYPE_WIDTH(4),
      .BYTES(4)
  ) board (
      .clock(clock),
      .etrace_iaddr(32'(ports.iaddr)),
      .etrace_iretire(1'(ports.iretire)),
      .etrace_itype(4'(ports.itype)),
      .etrace_ilastsize(1'(ports.ilastsize)),
      .etrace_cause(32'(ports.cause)),
      .etrace_tval(32'(ports.tval)),
      .etrace_priv(3'(ports.priv)),
      .byte_count(ports.byte_count),
      .bytes(ports.bytes)
  );

  // Their wide signals cost time at every edge.
  bit single_is_on = $test$plusargs("single_off") == 0;
  bit dual_is_on = $test$plusargs("dual_off") == 0;
  replay #(.NAME("single"), .FLEN(64), .VLEN(512)) single (clock && single_is_on);
  replay #(.NAME("dual"), .NHART(2), .RETIRE(2)) dual (clock && dual_is_on);

  initial begin
    if ($test$plusargs("watchdog")) begin
      #1000 `HARTLINE_FINISH;
      $fatal(1, "watchdog");
    end
  end

  bit is_writing = $test$plusargs("hartline_record") != 0;
  bit shows_notes = $test$plusargs("notes") != 0;
  always @(posedge clock) begin
    if (shows_notes && ports.rvfi_valid[0])
      $display("note %0s: %0s", plain.channel[0].function_name, plain.channel[0].disassembly);
  end
endmodule
