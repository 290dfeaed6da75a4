// The SystemVerilog that needs DPI-C and libhartline. Paths are relative to this file: use -F.
+incdir+.
hartline_pkg.sv
-v hartline_rvfi_checker.sv
-v hartline_rvvi_checker.sv
-v hartline_rvvi_player.sv
-v hartline_etrace_scoreboard.sv
