// Drives ports from the file +stimulus. Each of its lines is "PORT HEX", or "tick 0" to end a
// cycle. The ports are wider than any that they are connected to.
module stimulus (
    input wire clock
);
  bit [1023:0] rvfi_valid, rvfi_order, rvfi_insn, rvfi_trap, rvfi_halt, rvfi_intr, rvfi_mode;
  bit [1023:0] rvfi_rs1_addr, rvfi_rs1_rdata, rvfi_rs2_addr, rvfi_rs2_rdata, rvfi_rd_addr;
  bit [1023:0] rvfi_rd_wdata, rvfi_pc_rdata, rvfi_pc_wdata, rvfi_mem_addr, rvfi_mem_rmask;
  bit [1023:0] rvfi_mem_wmask, rvfi_mem_rdata, rvfi_mem_wdata, rvfi_dbg, rvfi_dbg_mode;
  bit [1023:0] rvfi_nmip, rvfi_mem_err, rvfi_gpr_rmask, rvfi_gpr_rdata, rvfi_gpr_wmask;
  bit [1023:0] rvfi_gpr_wdata, rvfi_csr_rmask, rvfi_csr_wmask, rvfi_csr_rdata, rvfi_csr_wdata;
  bit [1023:0] reset, itype, iaddr, iretire, ilastsize, cause, tval, priv, byte_count, bytes;

  int file = 0;
  string path, name;
  bit [1023:0] value;

  initial if ($value$plusargs("stimulus=%s", path)) file = $fopen(path, "r");

  always @(negedge clock) begin
    for (name = ""; file != 0 && name != "tick";) begin
      if ($fscanf(file, "%s %h", name, value) != 2) begin
        name = "tick";
        $finish;
      end
      case (name)
        "rvfi_valid": rvfi_valid = value;
        "rvfi_order": rvfi_order = value;
        "rvfi_insn": rvfi_insn = value;
        "rvfi_trap": rvfi_trap = value;
        "rvfi_halt": rvfi_halt = value;
        "rvfi_intr": rvfi_intr = value;
        "rvfi_mode": rvfi_mode = value;
        "rvfi_rs1_addr": rvfi_rs1_addr = value;
        "rvfi_rs1_rdata": rvfi_rs1_rdata = value;
        "rvfi_rs2_addr": rvfi_rs2_addr = value;
        "rvfi_rs2_rdata": rvfi_rs2_rdata = value;
        "rvfi_rd_addr": rvfi_rd_addr = value;
        "rvfi_rd_wdata": rvfi_rd_wdata = value;
        "rvfi_pc_rdata": rvfi_pc_rdata = value;
        "rvfi_pc_wdata": rvfi_pc_wdata = value;
        "rvfi_mem_addr": rvfi_mem_addr = value;
        "rvfi_mem_rmask": rvfi_mem_rmask = value;
        "rvfi_mem_wmask": rvfi_mem_wmask = value;
        "rvfi_mem_rdata": rvfi_mem_rdata = value;
        "rvfi_mem_wdata": rvfi_mem_wdata = value;
        "rvfi_dbg": rvfi_dbg = value;
        "rvfi_dbg_mode": rvfi_dbg_mode = value;
        "rvfi_nmip": rvfi_nmip = value;
        "rvfi_mem_err": rvfi_mem_err = value;
        "rvfi_gpr_rmask": rvfi_gpr_rmask = value;
        "rvfi_gpr_rdata": rvfi_gpr_rdata = value;
        "rvfi_gpr_wmask": rvfi_gpr_wmask = value;
        "rvfi_gpr_wdata": rvfi_gpr_wdata = value;
        "rvfi_csr_rmask": rvfi_csr_rmask = value;
        "rvfi_csr_wmask": rvfi_csr_wmask = value;
        "rvfi_csr_rdata": rvfi_csr_rdata = value;
        "rvfi_csr_wdata": rvfi_csr_wdata = value;
        "reset": reset = value;
        "itype": itype = value;
        "iaddr": iaddr = value;
        "iretire": iretire = value;
        "ilastsize": ilastsize = value;
        "cause": cause = value;
        "tval": tval = value;
        "priv": priv = value;
        "byte_count": byte_count = value;
        "bytes": bytes = value;
        default: ;
      endcase
    end
  end
endmodule
