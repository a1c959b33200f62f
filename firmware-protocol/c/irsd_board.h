/* The board's side of the native protocol (../README.md). C99, no heap, no globals that change. MIT licence. */
#ifndef IRSD_BOARD_H
#define IRSD_BOARD_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Sizes of the buffers that the application provides. All are constant expressions, also for #if. */
#define IRSD_BITS_PER_CELL(l) \
  ((l) > 128 ? 8U : (l) > 64 ? 7U : (l) > 32 ? 6U : (l) > 16 ? 5U : (l) > 8 ? 4U : (l) > 4 ? 3U : (l) > 2 ? 2U : 1U)
#define IRSD_PATTERN_BYTES(rows, columns, levels) ((1UL * (rows) * (columns) * IRSD_BITS_PER_CELL(levels) + 7) / 8)
#define IRSD_FRAME_BYTES(max_payload) ((max_payload) + 11UL)
#define IRSD_MEMORY_BYTES(pattern_bytes, slots) ((pattern_bytes) * ((slots) + 2UL))

typedef struct {
  uint16_t rows;
  uint16_t columns;
  uint16_t levels;
  /* Must differ at each boot: a counter in EEPROM, or a hardware random number. */
  uint32_t boot_id;
  /* Name and version; the first 32 characters are sent. */
  const char *firmware;

  /* From 64 to 1024. `frame` holds IRSD_FRAME_BYTES(max_payload). */
  uint16_t max_payload;
  uint8_t *frame;
  /* Holds IRSD_MEMORY_BYTES(pattern_bytes, slots). If NULL, patterns stream to `shift` as they arrive, there is no
   * read-back, and `slots` must be 0. */
  uint8_t *memory;
  uint16_t slots;

  /* Passed to the three hooks. */
  void *context;
  /* Sends bytes to the host. A frame takes several calls. */
  void (*send)(void *context, const uint8_t *bytes, uint16_t length);
  /* Takes the next part of a packed pattern, without changing the cells. Offset 0 abandons any earlier parts. */
  void (*shift)(void *context, uint16_t offset, const uint8_t *bytes, uint16_t length);
  /* Puts the whole pattern just shifted on the cells, at once. Returns false if the hardware failed. */
  bool (*latch)(void *context);
} irsd_config;

/* Private: declared here so that it can be allocated statically. */
typedef struct {
  irsd_config config;
  uint16_t pattern_bytes;
  uint8_t bits_per_cell;
  uint32_t held_digest;
  struct {
    uint16_t length;
    uint8_t left_in_block;
    bool zero_follows;
    bool overflowed;
  } reader;
  struct {
    uint32_t id; /* 0 before the first greeting. */
    uint32_t nonce;
    uint32_t count;
    uint16_t last_sequence;
    uint8_t last_result;
  } session;
  struct {
    uint16_t length;
    uint32_t digest;
    uint16_t bits; /* Those of a cell that the next byte completes. */
    uint8_t bit_count;
  } staged;
} irsd_board;

/* Clears the cells and announces the boot. Returns false, having called no hook, if `config` is out of range. */
bool irsd_board_start(irsd_board *board, const irsd_config *config);

/* Takes one byte from the host, and may call the hooks. Not re-entrant: call it from the main loop. */
void irsd_board_receive(irsd_board *board, uint8_t byte);

#ifdef __cplusplus
}
#endif
#endif
