// The core's memory and devices. core.toml describes the same map to hartline.
module system (
    input wire clock,
    input wire reset,
    output wire timer_interrupt,
    output reg has_exited,
    output reg [31:0] exit_code,

    input wire bus_valid,
    output reg bus_ready,
    input wire [31:0] bus_address,
    input wire [3:0] bus_strobes,
    input wire [31:0] bus_wdata,
    output reg [31:0] bus_rdata
);
  localparam [31:0] MTIME = 32'h10000000, MTIMECMP = 32'h10000004;
  localparam [31:0] ROUNDS = 32'h10000008, EXIT = 32'h1000000c;

  reg [31:0] ram[0:4095];  // From 0x80000000.
  reg [31:0] mtime, mtimecmp, rounds;
  reg [8*1000-1:0] image;

  initial begin
    if (!$value$plusargs("image=%s", image)) image = "program.hex";
    if (!$value$plusargs("rounds=%d", rounds)) rounds = 3;
    $readmemh(image, ram);
  end

  assign timer_interrupt = mtime >= mtimecmp;

  wire [11:0] word = bus_address[13:2];
  wire [31:0] mask = {
    {8{bus_strobes[3]}}, {8{bus_strobes[2]}}, {8{bus_strobes[1]}}, {8{bus_strobes[0]}}
  };

  always @(posedge clock) begin
    mtime <= mtime + 1;
    bus_ready <= bus_valid && !bus_ready;
    if (bus_valid && !bus_ready) begin
      bus_rdata <= bus_address[31] ? ram[word] :
                   bus_address == MTIME ? mtime : bus_address == ROUNDS ? rounds : 0;
      if (bus_strobes != 0) begin
        if (bus_address[31]) ram[word] <= ram[word] & ~mask | bus_wdata & mask;
        if (bus_address == MTIMECMP) mtimecmp <= bus_wdata;
        if (bus_address == EXIT) {has_exited, exit_code} <= {1'b1, bus_wdata};
      end
    end
    if (reset) {bus_ready, has_exited, mtime, mtimecmp} <= {34'b0, 32'hffffffff};
  end
endmodule
