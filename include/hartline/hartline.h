/* hartline's verifier for a simulation that is running, in C99. It is the one behind `hartline
 * verify`. Link with -lhartline.
 *
 * No function throws or ends the process. Checkers share nothing, so each may have a thread of its
 * own; one checker is for one thread at a time. */
#ifndef HARTLINE_HARTLINE_H
#define HARTLINE_HARTLINE_H

/* NOLINTBEGIN(modernize-*): this is C. */
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct hartline_checker hartline_checker;

typedef enum hartline_status {
  HARTLINE_OK = 0,
  /* This call made a new report, which `hartline_news` has. Checking goes on. */
  HARTLINE_MISMATCH = 1,
  /* There are `max-errors` reports, or the check has finished and failed. Steps are now ignored. */
  HARTLINE_FAILED = 2,
  /* Checking cannot be done, and `hartline_error` says why. Every later call returns this too. */
  HARTLINE_ERROR = 3
} hartline_status;

/* What the steps of a core carry beside the pc, as bits of a set. A member of `hartline_step` is
 * read only if its bit is set. Later releases add members at the end, each with a new bit. */
enum {
  HARTLINE_HAS_INSTRUCTION = 1 << 0,
  HARTLINE_HAS_PRIVILEGE = 1 << 1,
  HARTLINE_HAS_DEBUG_MODE = 1 << 2,
  HARTLINE_HAS_ORDER = 1 << 3,
  HARTLINE_HAS_NEXT_PC = 1 << 4,
  HARTLINE_HAS_TIME = 1 << 5,
  HARTLINE_HAS_EXCEPTIONS = 1 << 6, /* Each goes to `hartline_trap`. Else they are inferred. */
  HARTLINE_HAS_INTERRUPTS = 1 << 7, /* The same. */
  HARTLINE_HAS_CAUSES = 1 << 8,
  HARTLINE_HAS_TVAL = 1 << 9,
  HARTLINE_HAS_READS = 1 << 10, /* Every X register that an instruction reads. */
  HARTLINE_HAS_X_WRITES = 1 << 11,
  HARTLINE_HAS_F_WRITES = 1 << 12,
  HARTLINE_HAS_CSR_WRITES = 1 << 13,
  HARTLINE_HAS_ACCESSES = 1 << 14,
  HARTLINE_HAS_LOAD_DATA = 1 << 15,
  HARTLINE_HAS_STORE_DATA = 1 << 16,
  HARTLINE_CHANGED_ONLY = 1 << 17 /* A write that changes nothing may be left out. */
};

/* A register is its number plus one of these. */
enum { HARTLINE_X = 0, HARTLINE_F = 32, HARTLINE_CSR = 4096 };

typedef struct hartline_register {
  uint32_t number;
  uint64_t value;
  uint64_t unknown; /* The bits that are x or z. */
} hartline_register;

/* An AMO is a load and then a store. */
typedef struct hartline_access {
  uint64_t address; /* Virtual. */
  uint64_t data;
  uint64_t unknown;
  uint8_t size; /* 1 to 8 bytes. */
  uint8_t is_store;
} hartline_access;

typedef struct hartline_step {
  uint32_t hart;
  uint32_t instruction;
  uint64_t pc; /* For a trap, the EPC. */
  uint64_t next_pc;
  uint64_t order;
  uint64_t time;
  uint8_t privilege; /* 0, 1 or 3: the mode that the step began in. */
  uint8_t debug_mode;
  const hartline_register* reads;
  size_t read_count;
  const hartline_register* writes;
  size_t write_count;
  const hartline_access* accesses;
  size_t access_count;
} hartline_step;

/* `options` are "KEY=VALUE", and end in a null pointer. docs/lockstep.md has the keys. Returns null
 * only if there is no memory: after any other failure the checker's state is HARTLINE_ERROR. */
hartline_checker* hartline_open(uint32_t carries, const char* const* options);

/* The same, for a checker that takes `hartline_feed` in place of steps. `carries` may be 0, for
 * what Piccolo and Flute send. */
hartline_checker* hartline_open_bluespec(uint32_t carries, const char* const* options);

hartline_status hartline_retire(hartline_checker* checker, const hartline_step* step);

/* An interrupt is a step of its own, before the handler's first. `cause` lacks the interrupt bit.
 */
hartline_status hartline_trap(hartline_checker* checker, const hartline_step* step,
                              int is_interrupt, uint64_t cause, uint64_t tval);

/* What no instruction did: a debugger's or a device's writes, to registers and to physical memory.
 */
hartline_status hartline_change(hartline_checker* checker, uint32_t hart,
                                const hartline_register* writes, size_t write_count,
                                const hartline_access* stores, size_t store_count);

hartline_status hartline_reset(hartline_checker* checker, uint32_t hart);

/* The next bytes of Bluespec's trace protocol, cut anywhere. A group is checked when it ends. */
hartline_status hartline_feed(hartline_checker* checker, const uint8_t* bytes, size_t size);

/* Settles the verdict, and writes the files that the options name. HARTLINE_OK is a pass. A run
 * with no step fails. After an error it writes the record so far, and no JSON. */
hartline_status hartline_finish(hartline_checker* checker);

/* HARTLINE_MISMATCH if there has been any report, and checking goes on. */
hartline_status hartline_state(const hartline_checker* checker);
uint64_t hartline_steps(const hartline_checker* checker);
uint64_t hartline_wrong_steps(const hartline_checker* checker);

/* Texts are never null, and last until the next call for a text on that checker. */

/* The warnings and reports since the last call; after `hartline_finish`, the summary too. */
const char* hartline_news(hartline_checker* checker);
/* All of that so far, as `hartline verify` prints it without and with --json. */
const char* hartline_text(hartline_checker* checker);
const char* hartline_json(hartline_checker* checker);
/* Empty unless the state is HARTLINE_ERROR. */
const char* hartline_error(const hartline_checker* checker);

/* Finishes first, if that has not been done. `checker` may be null. */
void hartline_close(hartline_checker* checker);

/* "MAJOR.MINOR.PATCH". */
const char* hartline_version(void);

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*) */

#endif
