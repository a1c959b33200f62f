/* Feeds random boards a seeded mix of good, wrong and damaged frames, and checks the protocol's promises.
 * Random bytes alone would never pass the CRC, so most frames are well formed.   fuzz SEED FRAMES */
#include "bench.h"

enum { HELLO = 1, STATUS, SET, WRITE, COMMIT, STORE, SELECT, READ, BOOTED = 0x80, REFUSED = 0xFF, HARDWARE = 8 };
enum { PAYLOAD_AT = 7, MAX_BODY = 1100, FRAMES_PER_BOARD = 2000, MAX_SLOTS = 4 };

static uint64_t random_state;
static unsigned long frame_number, latches, outcomes[HARDWARE + 1];

/* What a host could know. */
static uint32_t session, held_digest, slot_digests[MAX_SLOTS];
static uint16_t last_answered;
static uint8_t wanted[MAX_PATTERN_BYTES];
static size_t written;

static uint8_t sent[2 * MAX_BODY];
static size_t sent_length;
static unsigned long replies;
static bool has_latched;

static void fail(const char *what) {
  fprintf(stderr, "frame %lu: %s\n", frame_number, what);
  exit(1);
}

/* SplitMix64. */
static uint32_t draw(void) {
  uint64_t z = random_state += 0x9E3779B97F4A7C15U;
  z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9U;
  z = (z ^ z >> 27) * 0x94D049BB133111EBU;
  return (uint32_t)(z >> 32);
}
static uint32_t below(size_t limit) { return (uint32_t)(draw() % limit); }
static bool one_in(unsigned count) { return below(count) == 0; }

/* Bit by bit, so as to share nothing with the code under test. */
static uint32_t crc32(const uint8_t *bytes, size_t length) {
  uint32_t crc = 0xFFFFFFFF;
  while (length--) {
    crc ^= *bytes++;
    for (int bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (crc & 1 ? 0xEDB88320 : 0);
  }
  return ~crc;
}

static uint32_t get(const uint8_t *at, size_t length) { return length ? *at | get(at + 1, length - 1) << 8 : 0; }

static size_t put(uint8_t *bytes, size_t at, uint32_t value, size_t length) {
  for (; length--; value >>= 8) bytes[at++] = (uint8_t)value;
  return at;
}

/* ---- Checks ---- */

static bool on_latch(void) {
  for (unsigned cell = 0; cell < (unsigned)config.rows * config.columns; cell++) {
    require(shifted_state(cell) < config.levels, "latched a state that the board lacks");
  }
  const bool works = !one_in(50);
  held_digest = works ? crc32(shifted, pattern_bytes) : 0;
  has_latched = true;
  latches++;
  return works;
}

static void check_reply(const uint8_t *body, size_t length) {
  require(length >= 12 && length <= IRSD_FRAME_BYTES(config.max_payload), "a reply has a bad length");
  require(crc32(body, length - 4) == get(body + length - 4, 4), "a reply has a bad CRC");
  const uint8_t *const payload = body + PAYLOAD_AT;
  const uint16_t sequence = (uint16_t)get(body + 5, 2);
  if (body[0] == (0x80 | HELLO)) {
    require(!has_latched && get(payload + 20, 4) == held_digest, "a greeting changed or misnamed the pattern");
    if (get(payload + 2, 4) != session) last_answered = 0;
    session = get(payload + 2, 4);
  } else if (body[0] != BOOTED) {
    const uint8_t outcome = body[0] == REFUSED ? payload[0] : 0;
    const bool is_new = session != 0 && get(body + 1, 4) == session && sequence > last_answered;
    require(outcome <= HARDWARE, "unknown error code");
    require(!has_latched || is_new, "an old request latched");
    require(!has_latched || outcome == 0 || outcome == HARDWARE, "a refused request latched");
    require(outcome != 0 || get(payload, 4) == held_digest, "an acknowledgement misnamed the pattern");
    if (is_new) last_answered = sequence;
    outcomes[outcome]++;
  }
  has_latched = false;
  replies++;
}

static void on_sent(const uint8_t *bytes, uint16_t length) {
  require(sent_length + length <= sizeof sent, "a reply is too long");
  memcpy(sent + sent_length, bytes, length);
  sent_length += length;
  if (sent_length < 2 || sent[sent_length - 1] != 0) return;
  uint8_t body[sizeof sent];
  size_t body_length = 0;
  for (size_t at = 1; sent[at] != 0; at += sent[at]) {
    require(at + sent[at] < sent_length, "a reply is not valid COBS");
    memcpy(body + body_length, sent + at + 1, sent[at] - 1U);
    body_length += sent[at] - 1U;
    if (sent[at] < 0xFF && sent[at + sent[at]] != 0) body[body_length++] = 0;
  }
  sent_length = 0;
  check_reply(body, body_length);
}

/* ---- Input ---- */

static void choose_pattern(void) {
  const unsigned width = IRSD_BITS_PER_CELL(config.levels);
  memset(wanted, 0, pattern_bytes);
  for (unsigned cell = 0, bit = 0; cell < (unsigned)config.rows * config.columns; cell++) {
    const uint32_t state = below(config.levels);
    for (unsigned left = width; left--; bit++) wanted[bit / 8] |= (uint8_t)((state >> left & 1) << (7 - bit % 8));
  }
  if (one_in(8)) wanted[one_in(2) ? pattern_bytes - 1 : below(pattern_bytes)] = (uint8_t)draw();
  written = 0;
}

static size_t put_wanted(uint8_t *body, size_t at, size_t room) {
  const size_t length = pattern_bytes - written < room ? pattern_bytes - written : room;
  memcpy(body + at, wanted + written, length);
  written += length;
  return at + length;
}

/* Returns the length of a request that would make sense now. */
static size_t make_request(uint8_t *body) {
  const bool is_staging = written > 0 && !one_in(100);
  const uint32_t slot = below(MAX_SLOTS);
  body[0] = (uint8_t)(!is_staging ? HELLO + below(READ) : written < pattern_bytes ? WRITE : COMMIT + below(2));
  const uint32_t step = one_in(200) ? below(65536) : one_in(20) ? below(3) - 1 : 1;
  size_t at = put(body, put(body, 1, body[0] == HELLO ? below(3) : session, 4), last_answered + step, 2);
  if (!is_staging && (body[0] == SET || body[0] == WRITE)) choose_pattern();
  if (body[0] == WRITE) {
    const size_t room = config.max_payload - 2U;
    return put_wanted(body, put(body, at, (uint32_t)written, 2), one_in(4) ? 1 + below(room) : room);
  }
  if (body[0] == SET) at = put_wanted(body, at, config.max_payload);
  if (body[0] == STORE || body[0] == SELECT) at = put(body, at, slot, 2);
  if (body[0] == COMMIT) at = put(body, at, crc32(wanted, written), 4);
  if (body[0] == STORE) at = put(body, at, slot_digests[slot] = crc32(wanted, written), 4);
  if (body[0] == SELECT) at = put(body, at, slot_digests[slot], 4);
  if (body[0] == READ) {
    const uint32_t offset = below(pattern_bytes);
    at = put(body, put(body, at, offset, 2), below(one_in(2) ? pattern_bytes - offset + 2 : config.max_payload), 2);
  }
  written = 0;
  return at;
}

static size_t distort(uint8_t *body, size_t length) {
  static const uint8_t edges[] = {0, 1, 0x7F, 0x80, 0xFE, 0xFF};
  if (one_in(2)) {
    for (unsigned count = 1 + below(3); count--;) {
      body[below(length < 13 || one_in(4) ? length : 13)] = one_in(2) ? edges[below(sizeof edges)] : (uint8_t)draw();
    }
    return length;
  }
  const size_t resized = one_in(2) ? below(16) : config.max_payload + below(16);
  for (size_t i = length; i < resized; i++) body[i] = (uint8_t)draw();
  return resized;
}

static size_t encode(const uint8_t *body, size_t length, uint8_t *wire) {
  size_t end = put(wire, 0, 0x0100, 2), count_at = 1;
  for (size_t i = 0; i < length; i++) {
    if (body[i] != 0) wire[end++] = body[i], wire[count_at]++;
    if (body[i] == 0 || wire[count_at] == 0xFF) wire[count_at = end++] = 1;
  }
  return put(wire, end, 0, 1);
}

static void feed_frame(void) {
  uint8_t body[MAX_BODY], wire[2 * MAX_BODY];
  size_t length = make_request(body);
  if (one_in(12)) length = distort(body, length);
  length = put(body, length, crc32(body, length), 4);
  const bool is_due = length >= 11 && length <= IRSD_FRAME_BYTES(config.max_payload) && body[0] < 0x80;
  const size_t wire_length = encode(body, length, wire);

  /* Noise, at times longer than a 16-bit counter. */
  for (uint32_t left = one_in(5000) ? 70000 : one_in(30) ? below(1500) : 0, least = below(2); left--;) {
    irsd_board_receive(&board, (uint8_t)(least + below(256 - least)));
  }
  irsd_board_receive(&board, 0);
  const unsigned long replies_before = replies;
  const bool is_damaged = one_in(20);
  for (size_t i = 1; i < wire_length; i++) {
    for (uint32_t copies = is_damaged && one_in(20) ? below(3) : 1; copies--;) {
      irsd_board_receive(&board, is_damaged && one_in(40) ? (uint8_t)draw() : wire[i]);
    }
  }
  require(is_damaged || replies - replies_before == is_due, "an intact request did not get exactly one reply");
  require(!has_latched, "latched without a reply");
}

static void start_random_board(void) {
  const bool has_memory = !one_in(3);
  const bool is_largest = one_in(40);
  config.rows = (uint16_t)(is_largest ? 128 : 1 + below(24));
  config.columns = (uint16_t)(is_largest ? 128 : 1 + below(24));
  config.levels = (uint16_t)(one_in(4) ? 256 : 2 + below(one_in(2) ? 7 : 255));
  config.max_payload = (uint16_t)(one_in(4) ? 1024 : one_in(3) ? 64 : 64 + below(961));
  config.slots = (uint16_t)(has_memory ? below(MAX_SLOTS) : 0);
  config.boot_id = draw();
  config.firmware = &"a name that is longer than a greeting has room for"[below(51)];
  session = 0;
  written = 0;
  power_on(has_memory);
}

int main(int argc, char **argv) {
  if (argc != 3) {
    fprintf(stderr, "usage: fuzz SEED FRAMES\n");
    return 2;
  }
  random_state = strtoull(argv[1], NULL, 10);
  for (const unsigned long frames = strtoul(argv[2], NULL, 10); frame_number < frames; frame_number++) {
    if (frame_number % FRAMES_PER_BOARD == 0) start_random_board();
    feed_frame();
  }
  printf("%lu frames, %lu latches; replies by error code, from 0:", frame_number, latches);
  for (int outcome = 0; outcome <= HARDWARE; outcome++) printf(" %lu", outcomes[outcome]);
  printf("\n");
  return 0;
}
