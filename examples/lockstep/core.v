// A small RV32I core with Zicsr, machine mode, a timer interrupt and RVFI. It takes an instruction
// through fetch, decode, execute, memory and write-back before it begins the next.
module core (
    input wire clock,
    input wire reset,
    input wire [3:0] fault,  // One of faults.vh.
    input wire timer_interrupt,

    output reg bus_valid,
    input wire bus_ready,
    output reg [31:0] bus_address,  // Of a word.
    output reg [3:0] bus_strobes,  // 0 for a read.
    output reg [31:0] bus_wdata,
    input wire [31:0] bus_rdata,

    output reg rvfi_valid,
    output reg [63:0] rvfi_order,
    output reg [31:0] rvfi_insn,
    output reg rvfi_trap,
    output wire rvfi_halt,
    output reg rvfi_intr,
    output wire [1:0] rvfi_mode,
    output reg [4:0] rvfi_rs1_addr,
    output reg [31:0] rvfi_rs1_rdata,
    output reg [4:0] rvfi_rs2_addr,
    output reg [31:0] rvfi_rs2_rdata,
    output reg [4:0] rvfi_rd_addr,
    output reg [31:0] rvfi_rd_wdata,
    output reg [31:0] rvfi_pc_rdata,
    output reg [31:0] rvfi_pc_wdata,
    output reg [31:0] rvfi_mem_addr,
    output reg [3:0] rvfi_mem_rmask,
    output reg [3:0] rvfi_mem_wmask,
    output reg [31:0] rvfi_mem_rdata,
    output reg [31:0] rvfi_mem_wdata,
    // {mepc, mcause}, as an exception writes them.
    output reg [63:0] rvfi_csr_wmask,
    output reg [63:0] rvfi_csr_wdata
);
  `include "faults.vh"

  localparam [2:0] FETCH = 0, FETCH_WAIT = 1, DECODE = 2, EXECUTE = 3, MEMORY = 4, WRITE_BACK = 5;

  reg [2:0] state;
  reg [31:0] pc, insn;
  reg [31:0] x[0:31];
  reg [31:0] a, b;  // The operands.
  reg [31:0] result, next_pc, loaded;
  reg in_new_handler;  // Its first instruction has yet to retire.
  reg in_handler;

  reg mstatus_mie, mstatus_mpie, mie_mtie;
  reg [31:0] mtvec, mscratch, mepc, mcause;

  // Decoding.
  wire [4:0] rd = insn[11:7], rs1 = insn[19:15], rs2 = insn[24:20];
  wire [2:0] funct3 = insn[14:12];
  wire [6:0] funct7 = insn[31:25];
  wire [31:0] i_imm = {{20{insn[31]}}, insn[31:20]};
  wire [31:0] s_imm = {{20{insn[31]}}, insn[31:25], insn[11:7]};
  wire [31:0] b_imm = {{20{insn[31]}}, insn[7], insn[30:25], insn[11:8], 1'b0};
  wire [31:0] u_imm = {insn[31:12], 12'b0};
  wire [31:0] j_imm = {{12{insn[31]}}, insn[19:12], insn[20], insn[30:21], 1'b0};

  wire has_funct7 = funct7 == 0 || (funct7 == 7'h20 && (funct3 == 0 || funct3 == 5));
  wire is_lui = insn[6:0] == 7'h37;
  wire is_auipc = insn[6:0] == 7'h17;
  wire is_jal = insn[6:0] == 7'h6f;
  wire is_jalr = insn[6:0] == 7'h67 && funct3 == 0;
  wire is_branch = insn[6:0] == 7'h63 && funct3[2:1] != 1;
  wire is_load = insn[6:0] == 7'h03 && funct3 != 3 && funct3 < 6;
  wire is_store = insn[6:0] == 7'h23 && funct3 < 3;
  wire is_op_imm = insn[6:0] == 7'h13 && (funct3[1:0] != 1 || has_funct7);
  wire is_op = insn[6:0] == 7'h33 && has_funct7;
  wire is_fence = insn[6:0] == 7'h0f && funct3 == 0;
  wire is_csr = insn[6:0] == 7'h73 && funct3[1:0] != 0 && has_csr;
  wire is_ecall = insn == 32'h00000073;
  wire is_ebreak = insn == 32'h00100073;
  wire is_mret = insn == 32'h30200073;
  wire is_wfi = insn == 32'h10500073;

  wire reads_rs2 = is_branch || is_store || is_op;
  wire reads_rs1 = reads_rs2 || is_jalr || is_load || is_op_imm || (is_csr && !funct3[2]);
  wire writes_rd = is_lui || is_auipc || is_jal || is_jalr || is_load ||
                   is_op_imm || is_op || is_csr;
  wire is_legal = writes_rd || reads_rs2 || is_fence || is_ecall || is_ebreak || is_mret || is_wfi;

  // Arithmetic.
  wire [31:0] operand = is_op ? b : i_imm;
  wire fills_with_ones = insn[30] && a[31] && fault != FAULT_SHIFT;
  reg [31:0] alu;
  always @* begin
    case (funct3)
      0: alu = is_op && insn[30] ? a - operand : a + operand;
      1: alu = a << operand[4:0];
      2: alu = {31'b0, $signed(a) < $signed(operand)};
      3: alu = {31'b0, a < operand};
      4: alu = a ^ operand;
      5: alu = fills_with_ones ? ~(~a >> operand[4:0]) : a >> operand[4:0];
      6: alu = a | operand;
      7: alu = a & operand;
    endcase
  end

  // Control flow.
  wire is_less = funct3[1] && fault != FAULT_BRANCH ? a < b : $signed(a) < $signed(b);
  wire is_taken = is_branch && (funct3[2] ? is_less : a == b) != funct3[0];
  wire [31:0] target = is_jalr ? (a + i_imm) & ~32'd1 :
                       is_jal ? pc + j_imm : is_taken ? pc + b_imm : is_mret ? mepc : pc + 4;

  // Memory.
  wire [31:0] address = a + (is_store ? s_imm : i_imm);
  wire [3:0] lanes = (funct3[1] ? 4'b1111 : funct3[0] ? 4'b0011 : 4'b0001) << address[1:0];
  wire is_misaligned = (address[1:0] & {funct3[1], funct3[1] | funct3[0]}) != 0;
  wire [31:0] aligned = loaded >> 8 * address[1:0];
  wire extends_sign = !funct3[2] && (funct3[0] ? aligned[15] : aligned[7] && fault != FAULT_LOAD);
  wire [31:0] load_result = funct3[1] ? aligned :
                            funct3[0] ? {{16{extends_sign}}, aligned[15:0]} :
                                        {{24{extends_sign}}, aligned[7:0]};

  // CSRs.
  reg has_csr;
  reg [31:0] csr;
  always @* begin
    has_csr = 1;
    case (insn[31:20])
      12'h300: csr = {19'b0, 2'b11, 3'b0, mstatus_mpie, 3'b0, mstatus_mie, 3'b0};
      12'h304: csr = {24'b0, mie_mtie, 7'b0};
      12'h305: csr = mtvec;
      12'h340: csr = mscratch;
      12'h341: csr = mepc;
      12'h342: csr = mcause;
      12'h343: csr = 0;
      12'h344: csr = {24'b0, timer_interrupt, 7'b0};
      default: {has_csr, csr} = 0;
    endcase
  end
  wire [31:0] csr_operand = funct3[2] ? {27'b0, rs1} : a;
  wire [31:0] new_csr = !funct3[1] ? csr_operand :
                        funct3[0] ? csr & ~csr_operand : csr | csr_operand;
  wire writes_csr = is_csr && (!funct3[1] || rs1 != 0);

  // Traps.
  wire takes_interrupt = timer_interrupt && mie_mtie &&
                         (mstatus_mie || (fault == FAULT_MASK && !in_handler));
  reg traps;
  reg [31:0] cause;
  always @* begin
    traps = 1;
    if (!is_legal) cause = 2;
    else if (is_ecall) cause = fault == FAULT_CAUSE ? 8 : 11;
    else if (is_ebreak) cause = 3;
    else if (target[1]) cause = 0;
    else if (is_load && is_misaligned) cause = 4;
    else if (is_store && is_misaligned) cause = 6;
    else {traps, cause} = 0;
  end

  task enter_handler(input [31:0] why, input [31:0] epc);
    begin
      mcause <= why;
      mepc <= epc;
      mstatus_mpie <= mstatus_mie;
      mstatus_mie <= 0;
      pc <= mtvec;
      in_new_handler <= 1;
      in_handler <= 1;
    end
  endtask

  task write_csr;
    case (insn[31:20])
      12'h300: {mstatus_mpie, mstatus_mie} <= {new_csr[7], new_csr[3]};
      12'h304: mie_mtie <= new_csr[7];
      12'h305: mtvec <= new_csr & ~32'd3;
      12'h340: mscratch <= new_csr;
      12'h341: mepc <= new_csr & ~32'd3;
      12'h342: mcause <= new_csr;
      default: ;
    endcase
  endtask

  wire [31:0] rd_value = is_load ? load_result : result;
  wire [4:0] rd_written = writes_rd && !traps ? rd : 0;
  wire loses_write = fault == FAULT_REGISTER && rd == 28 && is_load;

  always @(posedge clock) begin
    case (state)
      FETCH:
      if (takes_interrupt) begin
        enter_handler(32'h80000007, fault == FAULT_EPC ? pc + 4 : pc);
      end else begin
        {bus_valid, bus_address, bus_strobes} <= {1'b1, pc, 4'b0};
        state <= FETCH_WAIT;
      end
      FETCH_WAIT:
      if (bus_ready) begin
        bus_valid <= 0;
        insn <= bus_rdata;
        state <= DECODE;
      end
      DECODE: begin
        a <= reads_rs1 && rs1 != 0 ? x[rs1] : 0;
        b <= reads_rs2 && rs2 != 0 ? x[rs2] : 0;
        state <= EXECUTE;
      end
      EXECUTE: begin
        result <= is_lui ? u_imm : is_auipc ? pc + u_imm :
                  is_jal || is_jalr ? pc + 4 : is_csr ? csr : alu;
        next_pc <= traps ? mtvec : target;
        state <= WRITE_BACK;
        if ((is_load || is_store) && !traps) begin
          {bus_valid, bus_address} <= {1'b1, address & ~32'd3};
          bus_strobes <= !is_store ? 0 : fault == FAULT_STORE && lanes == 4'b1100 ? 4'b0100 : lanes;
          bus_wdata <= b << 8 * address[1:0];
          state <= MEMORY;
        end
      end
      MEMORY:
      if (bus_ready) begin
        bus_valid <= 0;
        loaded <= bus_rdata;
        state <= WRITE_BACK;
      end
      default: begin
        if (rd_written != 0 && !loses_write) x[rd] <= rd_value;
        pc <= next_pc;
        in_new_handler <= 0;
        if (traps) enter_handler(cause, pc);
        else if (writes_csr) write_csr;
        else if (is_mret) {mstatus_mie, mstatus_mpie, in_handler} <= {mstatus_mpie, 2'b10};
        state <= FETCH;
      end
    endcase
    if (reset) begin
      state <= FETCH;
      pc <= 32'h80000000;
      {bus_valid, in_new_handler, in_handler, mstatus_mie, mstatus_mpie, mie_mtie} <= 0;
      {mtvec, mscratch, mepc, mcause} <= 0;
    end
  end

  assign rvfi_halt = 0;
  assign rvfi_mode = 3;

  wire writes_mepc = traps || (writes_csr && insn[31:20] == 12'h341);
  wire writes_mcause = traps || (writes_csr && insn[31:20] == 12'h342);

  always @(posedge clock) begin
    rvfi_valid <= state == WRITE_BACK && !reset;
    if (state == WRITE_BACK) begin
      rvfi_order <= rvfi_order + 1;
      rvfi_insn <= insn;
      rvfi_trap <= traps;
      rvfi_intr <= in_new_handler;
      rvfi_rs1_addr <= reads_rs1 ? rs1 : 0;
      rvfi_rs1_rdata <= a;
      rvfi_rs2_addr <= reads_rs2 ? rs2 : 0;
      rvfi_rs2_rdata <= b;
      rvfi_rd_addr <= rd_written;
      rvfi_rd_wdata <= rd_written != 0 ? rd_value : 0;
      rvfi_pc_rdata <= pc;
      rvfi_pc_wdata <= next_pc;
      rvfi_mem_addr <= address & ~32'd3;
      rvfi_mem_rmask <= is_load && !traps ? lanes : 0;
      rvfi_mem_wmask <= is_store && !traps ? bus_strobes : 0;
      rvfi_mem_rdata <= loaded;
      rvfi_mem_wdata <= bus_wdata;
      rvfi_csr_wmask <= {{32{writes_mepc}}, {32{writes_mcause}}};
      rvfi_csr_wdata <= traps ? {pc, cause} : {new_csr & ~32'd3, new_csr};
    end
    if (reset) rvfi_order <= ~64'd0;
  end
endmodule
