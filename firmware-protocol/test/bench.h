/* A board on the desk, for replay.c and fuzz.c. Buffers have their exact sizes, so that ASan sees any overrun. */
#ifndef BENCH_H
#define BENCH_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "irsd_board.h"

#define MAX_PATTERN_BYTES 16384

/* For the including program to define. */
static void on_sent(const uint8_t *bytes, uint16_t length);
static bool on_latch(void);
static void fail(const char *what);

static irsd_board board;
static irsd_config config;
static size_t pattern_bytes;
static uint8_t shifted[MAX_PATTERN_BYTES];
static size_t shifted_length;

static void require(bool condition, const char *what) {
  if (!condition) fail(what);
}

static void send_hook(void *context, const uint8_t *bytes, uint16_t length) {
  require(context == &board, "a hook got the wrong context");
  on_sent(bytes, length);
}

static void shift_hook(void *context, uint16_t offset, const uint8_t *bytes, uint16_t length) {
  require(context == &board, "a hook got the wrong context");
  require(offset == 0 || offset == shifted_length, "shifted out of order");
  shifted_length = (size_t)offset + length;
  require(shifted_length <= pattern_bytes, "shifted too much");
  memcpy(shifted + offset, bytes, length);
}

static bool latch_hook(void *context) {
  require(context == &board, "a hook got the wrong context");
  require(shifted_length == pattern_bytes, "latched part of a pattern");
  shifted_length = 0;
  return on_latch();
}

static unsigned shifted_state(unsigned cell) {
  const unsigned width = IRSD_BITS_PER_CELL(config.levels);
  unsigned state = 0;
  for (unsigned bit = cell * width; bit < (cell + 1) * width; bit++) {
    state = state << 1 | ((unsigned)shifted[bit / 8] >> (7 - bit % 8) & 1);
  }
  return state;
}

/* Starts a board with the sizes and boot id in `config`. */
static void power_on(bool has_memory) {
  free(config.frame);
  free(config.memory);
  pattern_bytes = IRSD_PATTERN_BYTES(config.rows, config.columns, config.levels);
  config.frame = malloc(IRSD_FRAME_BYTES(config.max_payload));
  config.memory = has_memory ? malloc(IRSD_MEMORY_BYTES(pattern_bytes, config.slots)) : NULL;
  config.context = &board;
  config.send = send_hook;
  config.shift = shift_hook;
  config.latch = latch_hook;
  require(irsd_board_start(&board, &config), "the board refused its configuration");
}

#endif
