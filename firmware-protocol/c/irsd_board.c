#include "irsd_board.h"

#include <stddef.h>
#include <string.h>

enum { HELLO = 1, STATUS, SET, WRITE, COMMIT, STORE, SELECT, READ, REPLY_BIT = 0x80, BOOTED = 0x80, REFUSED = 0xFF };
typedef enum { OK, NO_SESSION, STALE, UNSUPPORTED, BAD_LENGTH, OUT_OF_RANGE, BAD_STATE, MISMATCH, HARDWARE } result;

enum { SESSION_AT = 1, SEQUENCE_AT = 5, PAYLOAD_AT = 7, CRC_BYTES = 4, DIGEST_BYTES = 4, LONGEST_BLOCK = 254 };
enum { VERSION = 1, MAX_CELLS = 16384, MAX_LEVELS = 256, MIN_PAYLOAD = 64, MAX_PAYLOAD = 1024, MAX_NAME = 32 };

/* The order of the patterns in `memory`. */
enum { HELD_INDEX, STAGED_INDEX, FIRST_SLOT_INDEX };

/* ---- Integers and CRC. Casts are explicit because an int may have only 16 bits. ---- */

static uint16_t get_u16(const uint8_t *at) { return (uint16_t)(at[0] | (uint16_t)at[1] << 8); }

static uint32_t get_u32(const uint8_t *at) { return get_u16(at) | (uint32_t)get_u16(at + 2) << 16; }

static uint8_t *put_u16(uint8_t *at, uint16_t value) {
  at[0] = (uint8_t)value;
  at[1] = (uint8_t)(value >> 8);
  return at + 2;
}

static uint8_t *put_u32(uint8_t *at, uint32_t value) {
  return put_u16(put_u16(at, (uint16_t)value), (uint16_t)(value >> 16));
}

/* Extends `crc`, which is 0 for no bytes. The usual table of 256 entries is linear, so two of 16 replace it. */
static uint32_t extend_crc(uint32_t crc, const uint8_t *bytes, uint16_t length) {
  static const uint32_t low[16] = {
      0x00000000, 0x77073096, 0xEE0E612C, 0x990951BA, 0x076DC419, 0x706AF48F, 0xE963A535, 0x9E6495A3,
      0x0EDB8832, 0x79DCB8A4, 0xE0D5E91E, 0x97D2D988, 0x09B64C2B, 0x7EB17CBD, 0xE7B82D07, 0x90BF1D91};
  static const uint32_t high[16] = {
      0x00000000, 0x1DB71064, 0x3B6E20C8, 0x26D930AC, 0x76DC4190, 0x6B6B51F4, 0x4DB26158, 0x5005713C,
      0xEDB88320, 0xF00F9344, 0xD6D6A3E8, 0xCB61B38C, 0x9B64C2B0, 0x86D3D2D4, 0xA00AE278, 0xBDBDF21C};
  crc = ~crc;
  for (uint16_t i = 0; i < length; i++) {
    const uint8_t index = (uint8_t)(crc ^ bytes[i]);
    crc = crc >> 8 ^ low[index & 15] ^ high[index >> 4];
  }
  return ~crc;
}

/* ---- Patterns ---- */

static uint8_t *pattern_at(const irsd_board *board, size_t index) {
  return board->config.memory + index * board->pattern_bytes;
}

static void clear_staged(irsd_board *board) { memset(&board->staged, 0, sizeof board->staged); }

/* Padding may be read as further cells: if it is zero, they pass. */
static bool states_are_valid(irsd_board *board, const uint8_t *bytes, uint16_t length) {
  const uint8_t width = board->bits_per_cell;
  if (board->config.levels == 1U << width) return true;
  for (uint16_t i = 0; i < length; i++) {
    board->staged.bits = (uint16_t)(board->staged.bits << 8 | bytes[i]);
    board->staged.bit_count = (uint8_t)(board->staged.bit_count + 8);
    while (board->staged.bit_count >= width) {
      board->staged.bit_count = (uint8_t)(board->staged.bit_count - width);
      if (board->staged.bits >> board->staged.bit_count >= board->config.levels) return false;
      board->staged.bits &= (uint16_t)((1U << board->staged.bit_count) - 1);
    }
  }
  return true;
}

static bool padding_is_zero(const irsd_board *board, uint8_t last_byte) {
  const unsigned used_bits = (unsigned)board->config.rows * board->config.columns % 8 * board->bits_per_cell % 8;
  return used_bits == 0 || (uint8_t)(last_byte << used_bits) == 0;
}

static result stage(irsd_board *board, uint16_t offset, const uint8_t *bytes, uint16_t length) {
  if (offset == 0) clear_staged(board);
  if (offset != board->staged.length || length > board->pattern_bytes - offset) return OUT_OF_RANGE;
  if (!states_are_valid(board, bytes, length)) return BAD_STATE;
  if (offset + length == board->pattern_bytes && !padding_is_zero(board, bytes[length - 1])) return BAD_STATE;

  if (board->config.memory) {
    memcpy(pattern_at(board, STAGED_INDEX) + offset, bytes, length);
  } else {
    board->config.shift(board->config.context, offset, bytes, length);
  }
  board->staged.length = (uint16_t)(offset + length);
  board->staged.digest = extend_crc(board->staged.digest, bytes, length);
  return OK;
}

static bool is_staged(const irsd_board *board, uint32_t digest) {
  return board->staged.length == board->pattern_bytes && board->staged.digest == digest;
}

/* Latches the pattern at `index` or, on a board without memory, the one already shifted. */
static result latch(irsd_board *board, size_t index, uint32_t digest) {
  if (board->config.memory) {
    memcpy(pattern_at(board, HELD_INDEX), pattern_at(board, index), board->pattern_bytes);
    board->config.shift(board->config.context, 0, pattern_at(board, HELD_INDEX), board->pattern_bytes);
  }
  const bool latched = board->config.latch(board->config.context);
  board->held_digest = latched ? digest : 0;
  return latched ? OK : HARDWARE;
}

/* ---- Requests ---- */

static result set_pattern(irsd_board *board, const uint8_t *bytes, uint16_t length) {
  if (length != board->pattern_bytes) return BAD_LENGTH;
  const result staging = stage(board, 0, bytes, length);
  return staging == OK ? latch(board, STAGED_INDEX, board->staged.digest) : staging;
}

static result commit_staged(irsd_board *board, uint32_t digest) {
  return is_staged(board, digest) ? latch(board, STAGED_INDEX, digest) : MISMATCH;
}

static result store_slot(irsd_board *board, uint16_t slot, uint32_t digest) {
  if (slot >= board->config.slots) return OUT_OF_RANGE;
  if (!is_staged(board, digest)) return MISMATCH;
  memcpy(pattern_at(board, (size_t)slot + FIRST_SLOT_INDEX), pattern_at(board, STAGED_INDEX), board->pattern_bytes);
  return OK;
}

static result select_slot(irsd_board *board, uint16_t slot, uint32_t digest) {
  if (slot >= board->config.slots) return OUT_OF_RANGE;
  const size_t index = (size_t)slot + FIRST_SLOT_INDEX;
  if (extend_crc(0, pattern_at(board, index), board->pattern_bytes) != digest) return MISMATCH;
  return latch(board, index, digest);
}

static result change(irsd_board *board, uint8_t code, const uint8_t *payload, uint16_t length) {
  result outcome;
  switch (code) {
    case SET: outcome = set_pattern(board, payload, length); break;
    case WRITE: outcome = stage(board, get_u16(payload), payload + 2, (uint16_t)(length - 2)); break;
    case COMMIT: outcome = commit_staged(board, get_u32(payload)); break;
    case STORE: outcome = store_slot(board, get_u16(payload), get_u32(payload + 2)); break;
    default: outcome = select_slot(board, get_u16(payload), get_u32(payload + 2)); break;
  }
  if (code != WRITE || outcome != OK) clear_staged(board);
  return outcome;
}

/* Leaves the bytes in `payload`, after the place of the digest. */
static result read_held(const irsd_board *board, uint8_t *payload, uint16_t *data_length) {
  const uint16_t offset = get_u16(payload);
  const uint16_t length = get_u16(payload + 2);
  if (!board->config.memory) return UNSUPPORTED;
  if (length == 0 || length > board->config.max_payload - DIGEST_BYTES) return OUT_OF_RANGE;
  if ((uint32_t)offset + length > board->pattern_bytes) return OUT_OF_RANGE;
  memcpy(payload + DIGEST_BYTES, pattern_at(board, HELD_INDEX) + offset, length);
  *data_length = length;
  return OK;
}

static result check_shape(uint8_t code, uint16_t length) {
  switch (code) {
    case STATUS: return length == 0 ? OK : BAD_LENGTH;
    case SET: return length > 0 ? OK : BAD_LENGTH;
    case WRITE: return length > 2 ? OK : BAD_LENGTH;
    case COMMIT:
    case READ: return length == 4 ? OK : BAD_LENGTH;
    case STORE:
    case SELECT: return length == 6 ? OK : BAD_LENGTH;
    default: return UNSUPPORTED;
  }
}

static result perform(irsd_board *board, uint16_t length, uint16_t *data_length) {
  uint8_t *const frame = board->config.frame;
  const uint8_t code = frame[0];
  const uint16_t sequence = get_u16(frame + SEQUENCE_AT);
  if (board->session.id == 0 || get_u32(frame + SESSION_AT) != board->session.id) return NO_SESSION;
  if (sequence == 0 || sequence < board->session.last_sequence) return STALE;

  const bool is_new = sequence > board->session.last_sequence;
  result outcome = check_shape(code, length);
  if (outcome == OK && code == READ) {
    outcome = read_held(board, frame + PAYLOAD_AT, data_length);
  } else if (outcome == OK && code != STATUS) {
    outcome = is_new ? change(board, code, frame + PAYLOAD_AT, length) : (result)board->session.last_result;
  }
  if (is_new) {
    board->session.last_sequence = sequence;
    board->session.last_result = (uint8_t)outcome;
  }
  return outcome;
}

static void open_session(irsd_board *board, uint32_t nonce) {
  uint8_t seed[12];
  put_u32(put_u32(put_u32(seed, board->config.boot_id), ++board->session.count), nonce);
  const uint32_t id = extend_crc(0, seed, sizeof seed);
  board->session.id = id ? id : 1;
  board->session.nonce = nonce;
  board->session.last_sequence = 0;
}

/* Returns the end of the greeting. */
static uint8_t *put_greeting(const irsd_board *board, uint8_t *at) {
  const irsd_config *config = &board->config;
  *at++ = VERSION;
  *at++ = config->memory != NULL;
  at = put_u32(put_u32(at, board->session.id), config->boot_id);
  at = put_u16(put_u16(put_u16(at, config->rows), config->columns), config->levels);
  at = put_u32(put_u16(put_u16(at, config->max_payload), config->slots), board->held_digest);
  for (uint8_t i = 0; i < MAX_NAME && config->firmware[i]; i++) *at++ = (uint8_t)config->firmware[i];
  return at;
}

/* ---- Frames. A reply is built over its request, whose session and sequence it thereby repeats. ---- */

static void send_byte(const irsd_board *board, uint8_t byte) { board->config.send(board->config.context, &byte, 1); }

static void send_frame(const irsd_board *board, uint8_t code, uint8_t *payload_end) {
  uint8_t *block = board->config.frame;
  block[0] = code;
  const uint8_t *const end = put_u32(payload_end, extend_crc(0, block, (uint16_t)(payload_end - block)));
  send_byte(board, 0);
  for (;;) {
    uint8_t length = 0;
    while (length < LONGEST_BLOCK && block + length < end && block[length] != 0) length++;
    send_byte(board, (uint8_t)(length + 1));
    if (length > 0) board->config.send(board->config.context, block, length);
    block += length;
    if (block == end) break;
    if (length < LONGEST_BLOCK) block++;
  }
  send_byte(board, 0);
}

static void answer(irsd_board *board, uint16_t payload_length) {
  const uint8_t code = board->config.frame[0];
  uint8_t *const payload = board->config.frame + PAYLOAD_AT;
  if (code == HELLO) {
    const uint32_t nonce = get_u32(board->config.frame + SESSION_AT);
    if (board->session.id == 0 || nonce != board->session.nonce) open_session(board, nonce);
    send_frame(board, HELLO | REPLY_BIT, put_greeting(board, payload));
    return;
  }
  uint16_t data_length = 0;
  const result outcome = perform(board, payload_length, &data_length);
  if (outcome == OK) {
    send_frame(board, (uint8_t)(code | REPLY_BIT), put_u32(payload, board->held_digest) + data_length);
  } else {
    payload[0] = (uint8_t)outcome;
    send_frame(board, REFUSED, payload + 1);
  }
}

static void end_frame(irsd_board *board) {
  const uint8_t *const frame = board->config.frame;
  const uint16_t length = board->reader.length;
  const bool is_whole = !board->reader.overflowed && board->reader.left_in_block == 0;
  memset(&board->reader, 0, sizeof board->reader);
  if (!is_whole || length < PAYLOAD_AT + CRC_BYTES || frame[0] >= REPLY_BIT) return;
  const uint16_t crc_at = (uint16_t)(length - CRC_BYTES);
  if (extend_crc(0, frame, crc_at) == get_u32(frame + crc_at)) answer(board, (uint16_t)(crc_at - PAYLOAD_AT));
}

static void append(irsd_board *board, uint8_t byte) {
  if (board->reader.length < IRSD_FRAME_BYTES(board->config.max_payload)) {
    board->config.frame[board->reader.length++] = byte;
  } else {
    board->reader.overflowed = true;
  }
}

void irsd_board_receive(irsd_board *board, uint8_t byte) {
  if (byte == 0) {
    end_frame(board);
  } else if (board->reader.left_in_block > 0) {
    board->reader.left_in_block--;
    append(board, byte);
  } else {
    if (board->reader.zero_follows) append(board, 0);
    board->reader.left_in_block = (uint8_t)(byte - 1);
    board->reader.zero_follows = board->reader.left_in_block < LONGEST_BLOCK;
  }
}

/* ---- Boot ---- */

static bool is_valid(const irsd_config *config) {
  const uint32_t cells = (uint32_t)config->rows * config->columns;
  return cells >= 1 && cells <= MAX_CELLS && config->levels >= 2 && config->levels <= MAX_LEVELS &&
         config->max_payload >= MIN_PAYLOAD && config->max_payload <= MAX_PAYLOAD &&
         (config->memory || config->slots == 0) && config->frame && config->firmware && config->send &&
         config->shift && config->latch;
}

bool irsd_board_start(irsd_board *board, const irsd_config *config) {
  if (!is_valid(config)) return false;
  memset(board, 0, sizeof *board);
  board->config = *config;
  board->bits_per_cell = (uint8_t)IRSD_BITS_PER_CELL(config->levels);
  board->pattern_bytes = (uint16_t)IRSD_PATTERN_BYTES(config->rows, config->columns, config->levels);
  if (config->memory) memset(config->memory, 0, (size_t)IRSD_MEMORY_BYTES(board->pattern_bytes, config->slots));

  const uint8_t zero = 0;
  for (uint16_t offset = 0; offset < board->pattern_bytes; offset++) stage(board, offset, &zero, 1);
  latch(board, STAGED_INDEX, board->staged.digest);
  clear_staged(board);

  memset(config->frame, 0, PAYLOAD_AT);
  send_frame(board, BOOTED, put_u32(config->frame + PAYLOAD_AT, config->boot_id));
  return true;
}
