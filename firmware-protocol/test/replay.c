/* Checks the C implementation against a transcript in the format of ../vectors.txt.   replay FILE */
#include "bench.h"

/* What the board has done, written as the lines of a transcript, and how much of that the file has accounted for. */
static char done[1 << 20];
static size_t done_length, checked_length;
static bool is_in_frame;
static unsigned long line_number;

static void fail(const char *what) {
  fprintf(stderr, "line %lu: %s\nthe board did: %.400s\n", line_number, what, done + checked_length);
  exit(1);
}

static void note(const char *format, unsigned value) {
  require(done_length + 16 < sizeof done, "the board did too much at once");
  done_length += (size_t)snprintf(done + done_length, 16, format, value);
}

static void on_sent(const uint8_t *bytes, uint16_t length) {
  for (uint16_t i = 0; i < length; i++) {
    note(!is_in_frame ? "< %02X" : bytes[i] == 0 ? " %02X\n" : " %02X", bytes[i]);
    is_in_frame = !is_in_frame || bytes[i] != 0;
  }
}

static bool on_latch(void) {
  const unsigned cells = (unsigned)config.rows * config.columns;
  for (unsigned cell = 0; cell < cells; cell++) note(cell == 0 ? "= %u" : " %u", shifted_state(cell));
  note("%c", '\n');
  return true;
}

static void require_all_checked(void) {
  require(checked_length == done_length, "the board did more than the lines above say");
  done_length = checked_length = 0;
  done[0] = '\0';
}

static void act(char *line) {
  char *at = line + strcspn(line, " ");
  if (line[0] == '>') {
    for (char *next;; at = next) {
      const unsigned long byte = strtoul(at, &next, 16);
      if (next == at) return;
      irsd_board_receive(&board, (uint8_t)byte);
    }
  } else if (strncmp(line, "reboot", 6) == 0) {
    config.boot_id++;
    power_on(config.memory != NULL);
  } else {
    require(strncmp(line, "board ", 6) == 0, "unknown line");
    uint16_t *const sizes[] = {&config.rows, &config.columns, &config.levels, &config.max_payload, &config.slots};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) *sizes[i] = (uint16_t)strtoul(at, &at, 10);
    const bool has_memory = strtoul(at, &at, 10) != 0;
    config.boot_id = (uint32_t)strtoul(at, &at, 10);
    config.firmware = "vectors";
    power_on(has_memory);
  }
}

int main(int argc, char **argv) {
  static char line[1 << 17];
  unsigned long matched = 0;
  FILE *const file = argc == 2 ? fopen(argv[1], "r") : NULL;
  if (!file) {
    fprintf(stderr, "usage: replay FILE, which must be readable\n");
    return 2;
  }
  while (fgets(line, sizeof line, file)) {
    line_number++;
    const size_t length = strcspn(line, "\r\n");
    if (length == 0 || line[0] == '#') continue;
    if (line[0] == '<' || line[0] == '=') {
      const char *const next = done + checked_length;
      require(strncmp(line, next, length) == 0 && next[length] == '\n', "the board did something else");
      checked_length += length + 1;
      matched++;
    } else {
      require_all_checked();
      act(line);
    }
  }
  require_all_checked();
  fclose(file);
  printf("%lu replies and latches as expected\n", matched);
  return 0;
}
