/* An ATmega328P (Arduino Uno or Nano) that drives a chain of 74HC595 shift registers. Wiring: README.md. */
#include <avr/eeprom.h>
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <stddef.h>

#include "irsd_board.h"

/* 115200 baud from 16 MHz is 2.1% fast, as on every Arduino. */
#define BAUD_TOL 3
#include <util/setbaud.h>

#if ROWS < 1 || COLUMNS < 1 || ROWS * COLUMNS > 16384 || LEVELS < 2 || LEVELS > 256
#error "ROWS x COLUMNS must be from 1 to 16384, and LEVELS from 2 to 256"
#endif

#define DATA_PIN _BV(PD4)    /* SER */
#define CLOCK_PIN _BV(PD5)   /* SRCLK */
#define LATCH_PIN _BV(PD6)   /* RCLK */
#define DISABLE_PIN _BV(PD7) /* /OE */

#define MAX_PAYLOAD 256
#define PATTERN_BYTES IRSD_PATTERN_BYTES(ROWS, COLUMNS, LEVELS)

/* Of the 2048 bytes of RAM, this leaves over 200 for the stack. A larger surface streams to the registers. */
#define MEMORY_BUDGET 1152
#if IRSD_MEMORY_BYTES(PATTERN_BYTES, 0) <= MEMORY_BUDGET
#define SLOTS (MEMORY_BUDGET / PATTERN_BYTES - 2)
static uint8_t memory[IRSD_MEMORY_BYTES(PATTERN_BYTES, SLOTS)];
#else
#define SLOTS 0
static uint8_t *const memory = NULL;
#endif

static uint8_t frame[IRSD_FRAME_BYTES(MAX_PAYLOAD)];
static irsd_board board;

/* Bytes that arrive while a request is being answered. When it is full they are lost, and the CRC drops their frame. */
#define INBOX_BYTES 128
static volatile uint8_t inbox[INBOX_BYTES];
static volatile uint8_t inbox_head, inbox_tail;

ISR(USART_RX_vect) {
  const uint8_t byte = UDR0;
  const uint8_t next = (uint8_t)((inbox_head + 1U) % INBOX_BYTES);
  if (next == inbox_tail) return;
  inbox[inbox_head] = byte;
  inbox_head = next;
}

static uint8_t wait_for_byte(void) {
  cli();
  while (inbox_head == inbox_tail) {
    sei(); /* Takes effect after the next instruction, so no byte slips in before the sleep. */
    sleep_cpu();
    cli();
  }
  sei();
  const uint8_t byte = inbox[inbox_tail];
  inbox_tail = (uint8_t)((inbox_tail + 1U) % INBOX_BYTES);
  return byte;
}

static void send(void *context, const uint8_t *bytes, uint16_t length) {
  (void)context;
  while (length--) {
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = *bytes++;
  }
}

#define RAISE(pin) (PORTD |= (pin))
#define LOWER(pin) (PORTD &= (uint8_t)~(pin))

/* The offset does not matter: a whole pattern pushes any abandoned bits off the end of the chain. */
static void shift(void *context, uint16_t offset, const uint8_t *bytes, uint16_t length) {
  (void)context;
  (void)offset;
  while (length--) {
    const uint8_t byte = *bytes++;
    for (uint8_t mask = 0x80; mask; mask >>= 1) {
      if (byte & mask) {
        RAISE(DATA_PIN);
      } else {
        LOWER(DATA_PIN);
      }
      RAISE(CLOCK_PIN);
      LOWER(CLOCK_PIN);
    }
  }
}

static bool latch(void *context) {
  (void)context;
  RAISE(LATCH_PIN);
  LOWER(LATCH_PIN);
  LOWER(DISABLE_PIN); /* Until the first latch the registers hold noise. */
  return true;
}

static uint32_t count_boot(void) {
  static uint32_t boots EEMEM;
  const uint32_t count = eeprom_read_dword(&boots) + 1;
  eeprom_update_dword(&boots, count);
  return count;
}

static void start_hardware(void) {
  PORTD = DISABLE_PIN;
  DDRD = DATA_PIN | CLOCK_PIN | LATCH_PIN | DISABLE_PIN;
  UBRR0H = UBRRH_VALUE;
  UBRR0L = UBRRL_VALUE;
  UCSR0A = USE_2X << U2X0;
  UCSR0C = _BV(UCSZ01) | _BV(UCSZ00);
  UCSR0B = _BV(RXCIE0) | _BV(RXEN0) | _BV(TXEN0);
  SMCR = _BV(SE); /* Idle mode, in which the UART runs. */
  sei();
}

int main(void) {
  start_hardware();
  const irsd_config config = {
      .rows = ROWS,
      .columns = COLUMNS,
      .levels = LEVELS,
      .boot_id = count_boot(),
      .firmware = "atmega328p-74hc595 1.0",
      .max_payload = MAX_PAYLOAD,
      .frame = frame,
      .memory = memory,
      .slots = SLOTS,
      .send = send,
      .shift = shift,
      .latch = latch,
  };
  if (!irsd_board_start(&board, &config)) return 1;
  for (;;) irsd_board_receive(&board, wait_for_byte());
}
