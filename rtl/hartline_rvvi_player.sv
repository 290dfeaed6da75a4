// Drives the signals of RVVI-TRACE from a trace file of any format. They change at the falling edge
// of `clk`, to be sampled at the rising one. See docs/lockstep.md.
//
// Parameters and ports have the names, shapes and defaults of the interface `rvviTrace`.
module hartline_rvvi_player
  import hartline_pkg::*;
#(
    parameter int ILEN = 32,
    parameter int XLEN = 32,
    parameter int FLEN = 32,  // 0 for no F registers.
    parameter int VLEN = 256,  // 0 for no V registers.
    parameter int NHART = 1,
    parameter int RETIRE = 1,
    parameter string TRACE = "",  // Unless a plusarg gives one.
    parameter string ELF = "",  // The same. Only some formats need it.
    parameter string NAME = "hartline",  // Begins each plusarg and each message.
    localparam int F_BITS = FLEN > 0 ? FLEN : 1,
    localparam int V_BITS = VLEN > 0 ? VLEN : 1,
    localparam int F_WORDS = (FLEN + 63) / 64,
    localparam int V_WORDS = (VLEN + 63) / 64
) (
    input wire clk,
    output logic done,  // From the falling edge after the last event.
    output logic valid[NHART-1:0][RETIRE-1:0],
    output logic [63:0] order[NHART-1:0][RETIRE-1:0],
    output logic [ILEN-1:0] insn[NHART-1:0][RETIRE-1:0],
    output logic trap[NHART-1:0][RETIRE-1:0],
    output logic debug_mode[NHART-1:0][RETIRE-1:0],
    output logic [XLEN-1:0] pc_rdata[NHART-1:0][RETIRE-1:0],
    output logic [31:0][XLEN-1:0] x_wdata[NHART-1:0][RETIRE-1:0],
    output logic [31:0] x_wb[NHART-1:0][RETIRE-1:0],
    output logic [31:0][F_BITS-1:0] f_wdata[NHART-1:0][RETIRE-1:0],
    output logic [31:0] f_wb[NHART-1:0][RETIRE-1:0],
    output logic [31:0][V_BITS-1:0] v_wdata[NHART-1:0][RETIRE-1:0],
    output logic [31:0] v_wb[NHART-1:0][RETIRE-1:0],
    output logic [4095:0][XLEN-1:0] csr[NHART-1:0][RETIRE-1:0],
    output logic [4095:0] csr_wb[NHART-1:0][RETIRE-1:0],
    output logic [1:0] mode[NHART-1:0][RETIRE-1:0],
    output logic [XLEN-1:0] pc_wdata[NHART-1:0][RETIRE-1:0],
    output logic intr[NHART-1:0][RETIRE-1:0]
);
  // verilator lint_off BLKSEQ
  chandle handle = null;

  // Prints its warnings, and fails on an error.
  function automatic void heed();
    $write("%s", hartline_dpi_player_news(handle));
    if (hartline_dpi_player_error(handle) != "") begin
      $display("%s: error: %s", NAME, hartline_dpi_player_error(handle));
      hartline_fail(NAME);
    end
  endfunction

  function automatic void clear_flags();
    for (int hart = 0; hart < NHART; hart++) begin
      for (int slot = 0; slot < RETIRE; slot++) begin
        valid[hart][slot] = 0;
        x_wb[hart][slot] = '0;
        f_wb[hart][slot] = '0;
        v_wb[hart][slot] = '0;
        csr_wb[hart][slot] = '0;
      end
    end
  endfunction

  initial begin
    done = 0;
    clear_flags();
    if (!hartline_is_off(NAME)) begin
      handle = hartline_dpi_player_open(
          hartline_plusarg(NAME, "trace", TRACE),
          {
            hartline_program_options(NAME, ELF, ""),
            hartline_option(NAME, "params"),
            hartline_option(NAME, "from")
          },
          ILEN, XLEN, FLEN, VLEN, NHART, RETIRE);
      heed();
    end
  end

  final hartline_dpi_player_close(handle);

  // Takes the oldest change of a net, up to the events that are now driven. 0 if there is none.
  function automatic int net_pop(output string name, output longint unsigned value);
    if (handle == null) return 0;
    return hartline_dpi_player_net(handle, name, value);
  endfunction

  function automatic void drive_write(int number, int write, int hart, int slot);
    int unsigned file, index;
    logic [V_BITS+F_BITS+128-1:0] value = '0;
    int words = 1;
    for (int word = 0; word < words; word++) begin
      hartline_word_t part;
      hartline_dpi_player_write(handle, number, write, word, file, index, part);
      value[word*64+:64] = part;
      words = file == HARTLINE_FILE_V ? V_WORDS : F_WORDS;
    end
    case (file)
      HARTLINE_FILE_X: {x_wb[hart][slot][index], x_wdata[hart][slot][index]} = {1'b1, XLEN'(value)};
      HARTLINE_FILE_F:
        {f_wb[hart][slot][index], f_wdata[hart][slot][index]} = {1'b1, F_BITS'(value)};
      HARTLINE_FILE_V:
        {v_wb[hart][slot][index], v_wdata[hart][slot][index]} = {1'b1, V_BITS'(value)};
      default: {csr_wb[hart][slot][index], csr[hart][slot][index]} = {1'b1, XLEN'(value)};
    endcase
  endfunction

  function automatic void drive_event(int number);
    int unsigned hart, slot, bits, flags;
    longint unsigned count, pc, next_pc;
    int writes = hartline_dpi_player_event(
        handle, number, hart, slot, count, pc, next_pc, bits, flags
    );
    valid[hart][slot] = 1;
    order[hart][slot] = count;
    insn[hart][slot] = ILEN'(bits);
    pc_rdata[hart][slot] = XLEN'(pc);
    pc_wdata[hart][slot] = XLEN'(next_pc);
    {debug_mode[hart][slot], intr[hart][slot], trap[hart][slot], mode[hart][slot]} = flags[4:0];
    for (int write = 0; write < writes; write++) drive_write(number, write, hart, slot);
  endfunction

  function automatic void drive_cycle();
    int events = hartline_dpi_player_cycle(handle);
    clear_flags();
    for (int number = 0; number < events; number++) drive_event(number);
    done = events == 0;
    heed();
  endfunction

  // A clock that starts at 0 has a falling edge at time 0, which no rising edge need follow.
  bit has_risen = 0;
  always @(posedge clk) has_risen <= 1;
  always @(negedge clk) if (has_risen && handle != null && !done) drive_cycle();
  // verilator lint_on BLKSEQ
endmodule
