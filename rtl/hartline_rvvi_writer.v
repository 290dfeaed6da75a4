// Writes a core's RVFI ports as RVVI-TEXT, for `hartline verify` to read from a file or a named
// pipe. It is Verilog-2005, and needs no DPI. See docs/lockstep.md.
//
// The ports are those of hartline_rvfi_checker, and are sampled at the rising edge of `clock`.
module hartline_rvvi_writer #(
    parameter XLEN = 32,
    parameter NRET = 1,
    parameter NHART = 1,
    parameter NCSR = 0,
    parameter CSR_NUMBERS = 0,  // In the order of the concatenation: {12'h341, 12'h342}.
    parameter FILE = "trace.rvvi"  // Unless +hartline_record gives one.
) (
    input wire clock,
    input wire reset,  // Active high.

    input wire [NHART*NRET-1:0] rvfi_valid,
    input wire [NHART*NRET*64-1:0] rvfi_order,
    input wire [NHART*NRET*32-1:0] rvfi_insn,
    input wire [NHART*NRET-1:0] rvfi_trap,
    input wire [NHART*NRET-1:0] rvfi_halt,
    input wire [NHART*NRET-1:0] rvfi_intr,
    input wire [NHART*NRET*2-1:0] rvfi_mode,
    // verilator lint_off UNUSED
    input wire [NHART*NRET*2-1:0] rvfi_ixl,  // RVVI-TEXT has no place for these five.
    input wire [NHART*NRET*5-1:0] rvfi_rs1_addr,
    input wire [NHART*NRET*XLEN-1:0] rvfi_rs1_rdata,
    input wire [NHART*NRET*5-1:0] rvfi_rs2_addr,
    input wire [NHART*NRET*XLEN-1:0] rvfi_rs2_rdata,
    // verilator lint_on UNUSED
    input wire [NHART*NRET*5-1:0] rvfi_rd_addr,
    input wire [NHART*NRET*XLEN-1:0] rvfi_rd_wdata,
    input wire [NHART*NRET*XLEN-1:0] rvfi_pc_rdata,
    input wire [NHART*NRET*XLEN-1:0] rvfi_pc_wdata,
    input wire [NHART*NRET*XLEN-1:0] rvfi_mem_addr,
    input wire [NHART*NRET*XLEN/8-1:0] rvfi_mem_rmask,
    input wire [NHART*NRET*XLEN/8-1:0] rvfi_mem_wmask,
    input wire [NHART*NRET*XLEN-1:0] rvfi_mem_rdata,
    input wire [NHART*NRET*XLEN-1:0] rvfi_mem_wdata,

    input wire [(NCSR > 0 ? NCSR : 1)*NHART*NRET*XLEN-1:0] rvfi_csr_rmask,
    input wire [(NCSR > 0 ? NCSR : 1)*NHART*NRET*XLEN-1:0] rvfi_csr_wmask,
    input wire [(NCSR > 0 ? NCSR : 1)*NHART*NRET*XLEN-1:0] rvfi_csr_rdata,
    input wire [(NCSR > 0 ? NCSR : 1)*NHART*NRET*XLEN-1:0] rvfi_csr_wdata
);
  // verilator lint_off BLKSEQ
  localparam CHANNELS = NHART * NRET;
  localparam LANES = XLEN / 8;
  localparam [11:0] MCAUSE = 12'h342, MTVAL = 12'h343;

  reg [8*1000-1:0] path;
  integer file;
  time written_time = 0;
  reg has_retired = 0;  // Since the last reset. Until then, `valid` may be x.
  reg [NHART-1:0] trapped = 0;  // Of each hart's last instruction, as is `next_pc`.
  reg [NHART*XLEN-1:0] next_pc;

  // 1 if the CSR has ports, and else 0.
  function integer count_of(input [11:0] number);
    integer csr;
    begin
      count_of = 0;
      for (csr = 0; csr < NCSR; csr = csr + 1) if (CSR_NUMBERS[csr*12+:12] == number) count_of = 1;
    end
  endfunction

  initial begin
    // verilator lint_off WIDTH
    if (!$value$plusargs("hartline_record=%s", path)) path = FILE;
    // verilator lint_on WIDTH
    file = $fopen(path, "w");
    if (file == 0) begin
      $display("hartline: error: %0s: cannot be written", path);
`ifdef __ICARUS__
      $fatal;
`else
      $stop;
`endif
    end
    $fwrite(file, "VERSION 0 5\nVENDOR hartline 0 1\n");
    $fwrite(file, "PARAMS 4 ILEN 32 XLEN %0d NHART %0d RETIRE %0d\n", XLEN, NHART, NRET);
    $fwrite(file, "META %0d HL_CARRIES every_write mode order cycles",
            11 + (NCSR > 0 ? 1 : 0) + count_of(MCAUSE) + count_of(MTVAL));
    $fwrite(file, " exceptions trapping_pcs interrupts gpr next_pc data");
    if (NCSR > 0) $fwrite(file, " csr");
    if (count_of(MCAUSE) > 0) $fwrite(file, " causes");
    if (count_of(MTVAL) > 0) $fwrite(file, " tval");
    $fwrite(file, "\n");
  end

  task begin_line(input integer hart, input integer channel);
    begin
      $fwrite(file, "TIME %0d HART %0d ORDER %0d ", $time - written_time, hart,
              rvfi_order[channel*64+:64]);
      written_time = $time;
    end
  endtask

  // An access for each run of bytes in the mask.
  task write_accesses(input is_store, input [XLEN-1:0] address, input [LANES-1:0] mask,
                      input [XLEN-1:0] data);
    integer first, size;
    reg [XLEN-1:0] base, at;
    begin
      if (^mask === 1'bx) $fwrite(file, " X a mask of rvfi_mem has x or z");
      // Some cores give the exact address, yet put the mask and the data in the lanes of the bus.
      base = address;
      if ((mask & -mask) == 1 << address % LANES) base = address - address % LANES;
      at = base;
      for (first = 0; first < LANES; first = first + 1) begin
        if (mask[first] && (first == 0 || !mask[first-1])) begin
          size = 1;
          while (first + size < LANES && mask[first+size]) size = size + 1;
          if (is_store) $fwrite(file, " META 4 HL_STORE");
          else $fwrite(file, " META 4 HL_LOAD");
          $fwrite(file, " %h %0d %h", at, size, data >> 8 * first);
        end
        at = at + 1;
      end
    end
  endtask

  task write_csrs(input integer channel);
    integer csr;
    reg [XLEN-1:0] rmask, wmask, kept;
    begin
      for (csr = 0; csr < NCSR; csr = csr + 1) begin
        rmask = rvfi_csr_rmask[(csr*CHANNELS+channel)*XLEN+:XLEN];
        wmask = rvfi_csr_wmask[(csr*CHANNELS+channel)*XLEN+:XLEN];
        kept  = rvfi_csr_rdata[(csr*CHANNELS+channel)*XLEN+:XLEN] & rmask | {XLEN{1'bx}} & ~rmask;
        if (wmask != 0) begin
          $fwrite(file, " C %h %h", CSR_NUMBERS[csr*12+:12],
                  rvfi_csr_wdata[(csr*CHANNELS+channel)*XLEN+:XLEN] & wmask | kept & ~wmask);
        end
      end
    end
  endtask

  task write_channel(input integer hart, input integer channel);
    reg [31:0] insn;
    begin
      insn = rvfi_insn[channel*32+:32];
      if (insn[1:0] != 3) insn[31:16] = 0;
      // Not an element, so the reader takes the trace for damaged.
      if (^{rvfi_trap[channel], rvfi_intr[channel], rvfi_pc_rdata[channel*XLEN+:XLEN]} === 1'bx)
        $fwrite(file, "RET x_or_z_in_rvfi_trap_intr_or_pc\n");
      if (rvfi_trap[channel] === 0 && rvfi_halt[channel] !== 1 &&
          ^{insn, rvfi_pc_wdata[channel*XLEN+:XLEN]} === 1'bx)
        $fwrite(file, "RET x_or_z_in_rvfi_insn_or_pc_wdata\n");
      // RVFI marks only the first instruction of a handler, and does so after an exception too.
      if (rvfi_intr[channel] && !trapped[hart]) begin
        begin_line(hart, channel);
        $fwrite(file, "TRAP %h 0 META 1 HL_INTERRUPT META 1 HL_NO_MODE\n",
                next_pc[hart*XLEN+:XLEN]);
      end
      begin_line(hart, channel);
      if (rvfi_trap[channel]) $fwrite(file, "TRAP");
      else $fwrite(file, "RET");
      $fwrite(file, " %h %h", rvfi_pc_rdata[channel*XLEN+:XLEN], insn);
      if (^rvfi_mode[channel*2+:2] === 1'bx) $fwrite(file, " META 1 HL_NO_MODE");
      else $fwrite(file, " MODE %0d", rvfi_mode[channel*2+:2]);
      if (rvfi_rd_addr[channel*5+:5] !== 0)
        $fwrite(file, " X %0d %h", rvfi_rd_addr[channel*5+:5], rvfi_rd_wdata[channel*XLEN+:XLEN]);
      write_csrs(channel);
      write_accesses(0, rvfi_mem_addr[channel*XLEN+:XLEN], rvfi_mem_rmask[channel*LANES+:LANES],
                     rvfi_mem_rdata[channel*XLEN+:XLEN]);
      write_accesses(1, rvfi_mem_addr[channel*XLEN+:XLEN], rvfi_mem_wmask[channel*LANES+:LANES],
                     rvfi_mem_wdata[channel*XLEN+:XLEN]);
      if (rvfi_halt[channel] !== 1)
        $fwrite(file, " META 2 HL_NEXT_PC %h", rvfi_pc_wdata[channel*XLEN+:XLEN]);
      $fwrite(file, "\n");
      trapped[hart] = rvfi_trap[channel];
      next_pc[hart*XLEN+:XLEN] = rvfi_pc_wdata[channel*XLEN+:XLEN];
    end
  endtask

  // Its valid channels, by `order`.
  task write_hart(input integer hart);
    integer lane, oldest;
    reg [NRET-1:0] waiting;
    begin
      waiting = rvfi_valid[hart*NRET+:NRET];
      if (^waiting === 1'bx) begin
        // Not an element, so the reader takes the trace for damaged.
        if (has_retired) $fwrite(file, "RET rvfi_valid has x or z\n");
        waiting = 0;
      end
      while (waiting != 0) begin
        oldest = -1;
        for (lane = 0; lane < NRET; lane = lane + 1) begin
          if (waiting[lane] && (oldest < 0 || rvfi_order[(hart*NRET+lane)*64+:64] <
                                              rvfi_order[(hart*NRET+oldest)*64+:64]))
            oldest = lane;
        end
        waiting[oldest] = 0;
        has_retired = 1;
        write_channel(hart, hart * NRET + oldest);
      end
    end
  endtask

  integer each;
  always @(posedge clock) begin
    if (reset === 1) begin
      for (each = 0; each < NHART && has_retired; each = each + 1)
        $fwrite(file, "HART %0d META 1 HL_RESET\n", each);
      has_retired = 0;
      trapped = 0;
    end else if (rvfi_valid !== 0) begin
      for (each = 0; each < NHART; each = each + 1) write_hart(each);
      $fflush(file);
    end
  end
  // verilator lint_on BLKSEQ
endmodule
