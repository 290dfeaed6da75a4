// Checks each event on the signals of RVVI-TRACE against hartline's reference model, at the rising
// edge of `clk`, and fails the simulation at the first that is wrong. See docs/lockstep.md.
//
// Parameters and ports have the names, shapes and defaults of the interface `rvviTrace`.
module hartline_rvvi_checker
  import hartline_pkg::*;
#(
    parameter int ILEN = 32,
    parameter int XLEN = 32,
    parameter int FLEN = 32,  // 0 for no F registers.
    parameter int VLEN = 256,  // 0 for no V registers.
    parameter int NHART = 1,
    parameter int RETIRE = 1,
    // Those that the core does not drive, of: mode debug_mode x_wb f_wb v_wb csr_wb
    parameter string ABSENT = "",
    parameter string ELF = "",  // Unless a plusarg gives one.
    parameter string CORE = "",  // The same.
    parameter string NAME = "hartline",  // Begins each plusarg and each message.
    localparam int F_BITS = FLEN > 0 ? FLEN : 1,
    localparam int V_BITS = VLEN > 0 ? VLEN : 1,
    localparam int F_WORDS = (FLEN + 63) / 64,
    localparam int V_WORDS = (VLEN + 63) / 64
) (
    input wire clk,
    input wire valid[NHART-1:0][RETIRE-1:0],
    input wire [63:0] order[NHART-1:0][RETIRE-1:0],
    input wire [ILEN-1:0] insn[NHART-1:0][RETIRE-1:0],
    input wire trap[NHART-1:0][RETIRE-1:0],
    input wire debug_mode[NHART-1:0][RETIRE-1:0],
    input wire [XLEN-1:0] pc_rdata[NHART-1:0][RETIRE-1:0],
    input wire [31:0][XLEN-1:0] x_wdata[NHART-1:0][RETIRE-1:0],
    input wire [31:0] x_wb[NHART-1:0][RETIRE-1:0],
    input wire [31:0][F_BITS-1:0] f_wdata[NHART-1:0][RETIRE-1:0],
    input wire [31:0] f_wb[NHART-1:0][RETIRE-1:0],
    input wire [31:0][V_BITS-1:0] v_wdata[NHART-1:0][RETIRE-1:0],
    input wire [31:0] v_wb[NHART-1:0][RETIRE-1:0],
    input wire [4095:0][XLEN-1:0] csr[NHART-1:0][RETIRE-1:0],
    input wire [4095:0] csr_wb[NHART-1:0][RETIRE-1:0],
    input wire [1:0] mode[NHART-1:0][RETIRE-1:0]
);
  chandle handle = null;
  bit has_retired = 0;  // Until then, `valid` may be x.

  initial begin
    if (!hartline_is_off(NAME)) begin
      handle = hartline_dpi_rvvi_open(hartline_checker_options(NAME, ELF, CORE, XLEN, NHART), ILEN,
                                      FLEN, VLEN, RETIRE, ABSENT);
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

  // A net, such as an interrupt line, has changed before the next event.
  function automatic void net_push(string name, longint unsigned value);
    if (handle != null) hartline_dpi_rvvi_net(handle, name, value);
  endfunction

  function automatic void give_registers(int hart, int slot);
    for (int index = 0; index < 32; index++) begin
      if (x_wb[hart][slot][index])
        hartline_dpi_rvvi_write(handle, HARTLINE_FILE_X, index, 0, 64'(x_wdata[hart][slot][index]));
      for (int word = 0; word < F_WORDS && f_wb[hart][slot][index]; word++) begin
        hartline_dpi_rvvi_write(handle, HARTLINE_FILE_F, index, word,
                                64'({64'b0, f_wdata[hart][slot][index]} >> 64 * word));
      end
      for (int word = 0; word < V_WORDS && v_wb[hart][slot][index]; word++) begin
        hartline_dpi_rvvi_write(handle, HARTLINE_FILE_V, index, word,
                                64'({64'b0, v_wdata[hart][slot][index]} >> 64 * word));
      end
    end
  endfunction

  function automatic void give_csrs(int hart, int slot);
    for (int first = 0; first < 4096; first += 32) begin
      bit [31:0] flags = csr_wb[hart][slot][first+:32];
      for (int index = first; flags != 0; index++) begin
        if (flags[0])
          hartline_dpi_rvvi_write(handle, HARTLINE_FILE_CSR, index, 0, 64'(csr[hart][slot][index]));
        flags >>= 1;
      end
    end
  endfunction

  function automatic void give_event(int hart, int slot);
    logic [7*64-1:0] signals = {
      64'(valid[hart][slot]),
      order[hart][slot],
      64'(insn[hart][slot]),
      64'(trap[hart][slot]),
      64'(pc_rdata[hart][slot]),
      64'(mode[hart][slot]),
      64'(debug_mode[hart][slot])
    };
    hartline_dpi_rvvi_event(handle, hart, slot, signals);
    give_registers(hart, slot);
    give_csrs(hart, slot);
  endfunction

  // Whether there was any.
  function automatic bit give_events();
    bit any = 0;
    for (int hart = 0; hart < NHART; hart++) begin
      for (int slot = 0; slot < RETIRE; slot++) begin
        if (has_retired ? valid[hart][slot] !== 1'b0 : valid[hart][slot] === 1'b1) begin
          give_event(hart, slot);
          any = 1;
        end
      end
    end
    return any;
  endfunction

  always @(posedge clk) begin
    if (handle != null) begin
      if (give_events()) begin
        if (hartline_dpi_rvvi_cycle(handle, $time) != HARTLINE_OK) alarm <= !alarm;
        has_retired <= 1;
      end
    end
  end
endmodule
