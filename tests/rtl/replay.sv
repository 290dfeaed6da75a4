// A player that drives an RVVI-TRACE checker.
`include "hartline.vh"

module replay #(
    parameter string NAME = "",
    parameter int FLEN = 0,
    parameter int VLEN = 0,
    parameter int NHART = 1,
    parameter int RETIRE = 1,
    localparam int F_BITS = FLEN > 0 ? FLEN : 1,
    localparam int V_BITS = VLEN > 0 ? VLEN : 1
) (
    input wire clk
);
  if (1) begin : trace
    logic valid[NHART-1:0][RETIRE-1:0];
    logic [63:0] order[NHART-1:0][RETIRE-1:0];
    logic [31:0] insn[NHART-1:0][RETIRE-1:0];
    logic trap[NHART-1:0][RETIRE-1:0];
    logic debug_mode[NHART-1:0][RETIRE-1:0];
    logic [63:0] pc_rdata[NHART-1:0][RETIRE-1:0];
    logic [31:0][63:0] x_wdata[NHART-1:0][RETIRE-1:0];
    logic [31:0] x_wb[NHART-1:0][RETIRE-1:0];
    logic [31:0][F_BITS-1:0] f_wdata[NHART-1:0][RETIRE-1:0];
    logic [31:0] f_wb[NHART-1:0][RETIRE-1:0];
    logic [31:0][V_BITS-1:0] v_wdata[NHART-1:0][RETIRE-1:0];
    logic [31:0] v_wb[NHART-1:0][RETIRE-1:0];
    logic [4095:0][63:0] csr[NHART-1:0][RETIRE-1:0];
    logic [4095:0] csr_wb[NHART-1:0][RETIRE-1:0];
    logic [1:0] mode[NHART-1:0][RETIRE-1:0];
  end

  wire done;
  hartline_rvvi_player #(
      .XLEN(64),
      .FLEN(FLEN),
      .VLEN(VLEN),
      .NHART(NHART),
      .RETIRE(RETIRE),
      .NAME(NAME)
  ) player (
      .clk(clk),
      .done(done),
      .pc_wdata(),
      .intr(),
      `HARTLINE_RVVI(trace)
  );

  hartline_rvvi_checker #(
      .XLEN(64),
      .FLEN(FLEN),
      .VLEN(VLEN),
      .NHART(NHART),
      .RETIRE(RETIRE),
      .NAME(NAME)
  ) lockstep (
      .clk(clk),
      `HARTLINE_RVVI(trace)
  );

  // Between the player's edge and the checker's.
  always @(negedge clk) begin
    string net;
    longint unsigned value;
    #1;
    while (player.net_pop(net, value) != 0) lockstep.net_push(net, value);
    if (done) $finish;
  end
endmodule
