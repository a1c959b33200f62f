# make ROWS=8 COLUMNS=8 LEVELS=4            builds build/firmware.hex
# make ROWS=8 COLUMNS=8 LEVELS=4 flash      and writes it through the Arduino boot loader
ROWS = 16
COLUMNS = 16
LEVELS = 2
BAUD = 115200
F_CPU = 16000000
PORT = /dev/ttyACM0
PROGRAMMER = -c arduino -P $(PORT) -b $(UPLOAD_BAUD)
UPLOAD_BAUD = 115200
BUILD = build

CFLAGS = -mmcu=atmega328p -std=c99 -O2 -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror
SETTINGS = -DROWS=$(ROWS) -DCOLUMNS=$(COLUMNS) -DLEVELS=$(LEVELS) -DBAUD=$(BAUD)UL -DF_CPU=$(F_CPU)UL

# Always rebuilds: it takes a second, and a stale binary for another geometry must never be flashed.
.PHONY: firmware flash clean
firmware:
	mkdir -p "$(BUILD)"
	avr-gcc $(CFLAGS) $(SETTINGS) -I../c main.c ../c/irsd_board.c -o "$(BUILD)/firmware.elf"
	avr-objcopy -O ihex -j .text -j .data "$(BUILD)/firmware.elf" "$(BUILD)/firmware.hex"
	avr-size "$(BUILD)/firmware.elf"

flash: firmware
	avrdude -p atmega328p $(PROGRAMMER) -U "flash:w:$(BUILD)/firmware.hex:i"

clean:
	rm -f "$(BUILD)/firmware.elf" "$(BUILD)/firmware.hex"
