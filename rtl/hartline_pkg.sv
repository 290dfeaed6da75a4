// What hartline's modules share: the functions of libhartline, and the reading of plusargs. Test
// benches use the modules; this package may change in any release.
package hartline_pkg;

  // hartline_status, of hartline.h.
  typedef enum int {
    HARTLINE_OK,
    HARTLINE_MISMATCH,
    HARTLINE_FAILED,
    HARTLINE_ERROR
  } hartline_status_e;

  // As src/trace/event.h numbers them.
  typedef enum int unsigned {
    HARTLINE_FILE_X,
    HARTLINE_FILE_F,
    HARTLINE_FILE_V,
    HARTLINE_FILE_CSR
  } hartline_file_e;

  typedef logic [63:0] hartline_word_t;
  typedef bit [8*48-1:0] hartline_text_t;

  import "DPI-C" function int hartline_state(chandle handle);
  import "DPI-C" function int hartline_finish(chandle handle);
  import "DPI-C" function string hartline_news(chandle handle);
  import "DPI-C" function string hartline_error(chandle handle);
  import "DPI-C" function void hartline_close(chandle handle);

  import "DPI-C" function chandle hartline_dpi_rvfi_open(
      string options, int unsigned xlen, int unsigned nret, int unsigned nmem,
      int unsigned first_hart, bit is_cv32e40x, int unsigned ncsr, string csrs, string absent);
  import "DPI-C" function void hartline_dpi_rvfi_csr(
      chandle handle, int unsigned index, hartline_word_t rmask, hartline_word_t wmask,
      hartline_word_t rdata, hartline_word_t wdata);
  import "DPI-C" function void hartline_dpi_rvfi_register(
      chandle handle, bit is_write, int unsigned index, hartline_word_t value);
  import "DPI-C" function void hartline_dpi_rvfi_access(
      chandle handle, int unsigned operation, logic [6*64-1:0] ports);
  import "DPI-C" function int hartline_dpi_rvfi_step(
      chandle handle, int unsigned hart, int unsigned slot, longint unsigned now,
      logic [23*64-1:0] ports);
  import "DPI-C" function int hartline_dpi_rvfi_plain(
      chandle handle, int unsigned hart, longint unsigned now, longint unsigned order,
      int unsigned insn, longint unsigned fields, longint unsigned pc_rdata,
      longint unsigned pc_wdata, longint unsigned rs1_rdata, longint unsigned rs2_rdata,
      longint unsigned rd_wdata, longint unsigned mem_addr, longint unsigned mem_rdata,
      longint unsigned mem_wdata);
  import "DPI-C" function int hartline_dpi_rvfi_unknown_valid(chandle handle, int unsigned hart);
  import "DPI-C" function int hartline_dpi_rvfi_reset(chandle handle);
  import "DPI-C" function void hartline_dpi_annotate(
      chandle handle, longint unsigned pc, int unsigned insn, output hartline_text_t disassembly,
      output hartline_text_t function_name);

  import "DPI-C" function chandle hartline_dpi_rvvi_open(
      string options, int unsigned ilen, int unsigned flen, int unsigned vlen, int unsigned slots,
      string absent);
  import "DPI-C" function void hartline_dpi_rvvi_event(
      chandle handle, int unsigned hart, int unsigned slot, logic [7*64-1:0] signals);
  import "DPI-C" function void hartline_dpi_rvvi_write(
      chandle handle, int unsigned file, int unsigned index, int unsigned word,
      hartline_word_t value);
  import "DPI-C" function void hartline_dpi_rvvi_net(
      chandle handle, string name, longint unsigned value);
  import "DPI-C" function int hartline_dpi_rvvi_cycle(chandle handle, longint unsigned now);

  import "DPI-C" function chandle hartline_dpi_player_open(
      string path, string options, int unsigned ilen, int unsigned xlen, int unsigned flen,
      int unsigned vlen, int unsigned harts, int unsigned slots);
  import "DPI-C" function int hartline_dpi_player_cycle(chandle handle);
  import "DPI-C" function int hartline_dpi_player_event(
      chandle handle, int unsigned number, output int unsigned hart, output int unsigned slot,
      output longint unsigned order, output longint unsigned pc, output longint unsigned next_pc,
      output int unsigned insn, output int unsigned flags);
  import "DPI-C" function void hartline_dpi_player_write(
      chandle handle, int unsigned number, int unsigned write, int unsigned word,
      output int unsigned file, output int unsigned index, output hartline_word_t value);
  import "DPI-C" function int hartline_dpi_player_net(
      chandle handle, output string name, output longint unsigned value);
  import "DPI-C" function string hartline_dpi_player_news(chandle handle);
  import "DPI-C" function string hartline_dpi_player_error(chandle handle);
  import "DPI-C" function void hartline_dpi_player_close(chandle handle);

  import "DPI-C" function chandle hartline_dpi_scoreboard_open(string options);
  import "DPI-C" function void hartline_dpi_scoreboard_block(
      chandle handle, longint unsigned iaddr, int unsigned iretire, int unsigned itype,
      int unsigned ilastsize, bit sijump, bit notify);
  import "DPI-C" function void hartline_dpi_scoreboard_access(
      chandle handle, int unsigned dtype, int unsigned dsize, longint unsigned daddr,
      longint unsigned data, longint unsigned data_high);
  import "DPI-C" function int hartline_dpi_scoreboard_cycle(
      chandle handle, longint unsigned cause, longint unsigned tval, longint unsigned icontext,
      longint unsigned itime, int unsigned priv, int unsigned ctype, int unsigned flags);
  import "DPI-C" function int hartline_dpi_scoreboard_byte(chandle handle, byte unsigned value);
  import "DPI-C" function int hartline_dpi_scoreboard_finish(
      chandle handle, int unsigned outstanding);
  import "DPI-C" function string hartline_dpi_scoreboard_text(chandle handle);
  import "DPI-C" function void hartline_dpi_scoreboard_close(chandle handle);

  // The value of +NAME_KEY=VALUE, or else `otherwise`.
  function automatic string hartline_plusarg(string name, string key, string otherwise = "");
    string value;
    if ($value$plusargs({name, "_", key, "=%s"}, value)) return value;
    return otherwise;
  endfunction

  // A "KEY=VALUE" line for +NAME_KEY, and one for each of +NAME_KEY2, +NAME_KEY3 and so on.
  function automatic string hartline_option(string name, string key, string otherwise = "");
    string lines = "";
    string value = hartline_plusarg(name, key, otherwise);
    for (int next = 2; value != ""; next++) begin
      lines = $sformatf("%s%s=%s\n", lines, key, value);
      value = hartline_plusarg(name, $sformatf("%s%0d", key, next));
    end
    return lines;
  endfunction

  function automatic string hartline_program_options(string name, string elf, string core);
    return {
      hartline_option(name, "elf", elf),
      hartline_option(name, "bin"),
      hartline_option(name, "core", core),
      hartline_option(name, "isa"),
      hartline_option(name, "set")
    };
  endfunction

  function automatic string hartline_checker_options(string name, string elf, string core,
                                                     int xlen, int harts);
    return {
      $sformatf("name=%s\nxlen=%0d\nharts=%0d\n", name, xlen, harts),
      hartline_program_options(name, elf, core),
      hartline_option(name, "params"),
      hartline_option(name, "max_errors"),
      hartline_option(name, "record"),
      hartline_option(name, "record_format"),
      hartline_option(name, "json")
    };
  endfunction

  // Whether +NAME_off is given. Then nothing is checked, and the log must say so.
  function automatic bit hartline_is_off(string name);
    string rest = "";
    if (!$test$plusargs({name, "_off"})) return 0;
    void'($value$plusargs({name, "_off%s"}, rest));
    if (rest != "" && rest != "=1") return 0;
    $display("%s: warning: +%s_off turns this module off", name, name);
    return 1;
  endfunction

  // A simulator may leave out the `final` blocks after $fatal, so the checker that fails first
  // finishes all of these, and their files are whole.
  chandle hartline_checkers[$];
  string  hartline_checker_names[$];

  // Prints what a checker has to say, and tells whether it has failed.
  function automatic bit hartline_tell(chandle handle, string name);
    $write("%s", hartline_news(handle));
    if (hartline_state(handle) == HARTLINE_ERROR)
      $display("%s: error: %s", name, hartline_error(handle));
    return hartline_state(handle) >= HARTLINE_FAILED;
  endfunction

  // Gives every checker's summary, and tells whether any has failed.
  function automatic bit hartline_finish_all();
    bit failed = 0;
    while (hartline_checkers.size() > 0) begin
      chandle handle = hartline_checkers.pop_front();
      string  name = hartline_checker_names.pop_front();
      void'(hartline_finish(handle));
      if (hartline_tell(handle, name)) failed = 1;
    end
    return failed;
  endfunction

  function automatic void hartline_finish_early();
    if (hartline_finish_all()) $fatal(1, "hartline has failed");
  endfunction

  // Ends the simulation in failure.
  function automatic void hartline_fail(string name);
    void'(hartline_finish_all());
    $fatal(1, "%s has failed", name);
  endfunction

  // For a checker that has returned something else than HARTLINE_OK.
  function automatic void hartline_heed(chandle handle, string name);
    if (hartline_state(handle) >= HARTLINE_FAILED) hartline_fail(name);
    else void'(hartline_tell(handle, name));
  endfunction

  // For a checker that has just been opened.
  function automatic void hartline_enrol(chandle handle, string name);
    if (hartline_tell(handle, name)) hartline_fail(name);
    hartline_checkers.push_back(handle);
    hartline_checker_names.push_back(name);
  endfunction

endpackage
