// Feeds an E-Trace ingress port to hartline's encoder, and compares its packets with the bytes of
// an encoder in RTL. It fails the simulation at the first packet that differs.
// See docs/lockstep.md.
//
// After "etrace_", the ports have the names of the specification, and any that is left open is 0.
// All are sampled at the rising edge of `clock`.
module hartline_etrace_scoreboard
  import hartline_pkg::*;
#(
    parameter int XLEN = 32,  // Of addresses, `cause`, `tval` and `context`.
    parameter int BLOCKS = 1,  // Side by side, the oldest lowest.
    parameter int IRETIRE_WIDTH = 1,
    parameter int ITYPE_WIDTH = 3,
    parameter int DATA_WIDTH = XLEN,  // Up to 128.
    parameter int BYTES = 1,  // The most that the encoder sends in a cycle.
    // The packets that it may still owe when the simulation ends. Two of them end the trace.
    parameter int OUTSTANDING = 2,
    parameter string PARAMS = "",  // The encoder's parameter file, unless a plusarg gives one.
    parameter string ELF = "",  // The same. Only blocks of several instructions need it.
    parameter string NAME = "hartline"  // Begins each plusarg and each message.
) (
    input wire clock,

    input tri0 [BLOCKS*XLEN-1:0] etrace_iaddr,
    input tri0 [BLOCKS*IRETIRE_WIDTH-1:0] etrace_iretire,
    input tri0 [BLOCKS*ITYPE_WIDTH-1:0] etrace_itype,
    input tri0 [BLOCKS-1:0] etrace_ilastsize,
    input tri0 [BLOCKS-1:0] etrace_sijump,
    input tri0 [XLEN-1:0] etrace_cause,
    input tri0 [XLEN-1:0] etrace_tval,
    input tri0 [2:0] etrace_priv,
    input tri0 [XLEN-1:0] etrace_context,
    input tri0 [1:0] etrace_ctype,
    input tri0 [63:0] etrace_time,
    input tri0 [BLOCKS+1:0] etrace_trigger,
    input tri0 etrace_halted,
    input tri0 etrace_reset,

    input tri0 etrace_dretire,
    input tri0 [3:0] etrace_dtype,
    input tri0 [2:0] etrace_dsize,
    input tri0 [XLEN-1:0] etrace_daddr,
    input tri0 [DATA_WIDTH-1:0] etrace_data,

    // What the encoder under test sends, the first byte lowest.
    input wire [$clog2(BYTES+1)-1:0] byte_count,
    input wire [BYTES*8-1:0] bytes
);
  // verilator lint_off BLKSEQ
  chandle handle = null;
  bit has_begun = 0;  // Until then, the ports may be x.

  // Prints the verdict, and fails unless it is a pass.
  function automatic void conclude(bit passes);
    $write("%s", hartline_dpi_scoreboard_text(handle));
    hartline_dpi_scoreboard_close(handle);
    handle = null;
    if (!passes) hartline_fail(NAME);
  endfunction

  initial begin
    if (!hartline_is_off(NAME)) begin
      handle = hartline_dpi_scoreboard_open({
        $sformatf("xlen=%0d\n", XLEN > 32 ? 64 : 32),
        hartline_program_options(NAME, ELF, ""),
        hartline_option(NAME, "params", PARAMS)
      });
    end
  end

  final begin
    if (handle != null)
      conclude(hartline_dpi_scoreboard_finish(handle, OUTSTANDING) == HARTLINE_OK);
  end

  function automatic void give_blocks();
    for (int index = 0; index < BLOCKS; index++) begin
      int unsigned iretire = 32'(etrace_iretire[index*IRETIRE_WIDTH+:IRETIRE_WIDTH]);
      int unsigned itype = 32'(etrace_itype[index*ITYPE_WIDTH+:ITYPE_WIDTH]);
      if (iretire != 0 || itype != 0) begin
        hartline_dpi_scoreboard_block(handle, 64'(etrace_iaddr[index*XLEN+:XLEN]), iretire, itype,
                                      32'(etrace_ilastsize[index]), etrace_sijump[index],
                                      etrace_trigger[2+index]);
        has_begun = 1;
      end
    end
  endfunction

  // Returns a status.
  function automatic int give_cycle();
    bit [127:0] data = 128'(etrace_data);
    int status;
    if (etrace_reset !== 1'b1) begin
      give_blocks();
      if (etrace_dretire) begin
        hartline_dpi_scoreboard_access(handle, 32'(etrace_dtype), 32'(etrace_dsize),
                                       64'(etrace_daddr), data[63:0], data[127:64]);
      end
    end
    status = hartline_dpi_scoreboard_cycle(
        handle, 64'(etrace_cause), 64'(etrace_tval), 64'(etrace_context), etrace_time,
        32'(etrace_priv), 32'(etrace_ctype),
        32'({etrace_reset, etrace_halted, etrace_trigger[1:0]}));
    for (int index = 0; index < 32'(byte_count) && index < BYTES; index++)
      status = hartline_dpi_scoreboard_byte(handle, bytes[index*8+:8]);
    return status;
  endfunction

  function automatic bit has_unknowns();
    if (!has_begun || etrace_reset === 1'b1) return 0;
    for (int index = 0; index < 32'(byte_count) && index < BYTES; index++)
      if ($isunknown(bytes[index*8+:8])) return 1;
    return $isunknown({etrace_iretire, etrace_itype, etrace_dretire, byte_count});
  endfunction

  always @(posedge clock) begin
    if (handle != null) begin
      if (has_unknowns()) begin
        $display("%s: error: iretire, itype, dretire, byte_count or a byte has x or z", NAME);
        hartline_fail(NAME);
      end else if (give_cycle() != HARTLINE_OK) begin
        conclude(0);
      end
    end
  end
  // verilator lint_on BLKSEQ
endmodule
