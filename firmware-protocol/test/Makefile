# make                            the golden vectors, then a short fuzzing run, under ASan and UBSan
# make fuzz SEED=2 FRAMES=1000000
SEED = 1
FRAMES = 200000
VECTORS = ../vectors.txt
BUILD = build

CFLAGS = -std=c99 -O1 -g -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror \
	-fsanitize=address,undefined -fno-sanitize-recover=all

.PHONY: all vectors fuzz
all: vectors fuzz

vectors: $(BUILD)/replay
	$< "$(VECTORS)"

fuzz: $(BUILD)/fuzz
	$< $(SEED) $(FRAMES)

$(BUILD)/%: %.c bench.h ../c/irsd_board.c ../c/irsd_board.h
	mkdir -p $(BUILD)
	$(CC) $(CFLAGS) -I../c $< ../c/irsd_board.c -o $@
