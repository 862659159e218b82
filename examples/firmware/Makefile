# Builds the firmware, and two variants that each have one bug.
OUT ?= bin
CC = arm-none-eabi-gcc
CFLAGS = -mcpu=cortex-m4 -mthumb -std=c11 -Os -g -ffreestanding -Wall -Wextra -Wconversion -Werror
LDFLAGS = -nostdlib -T src/firmware.ld

all: $(OUT)/sound.elf $(OUT)/short-reset.elf $(OUT)/typical-timeout.elf

# EN is low for less than the datasheet's 2 ms.
$(OUT)/short-reset.elf: BUG = -DEN_LOW_MS=1

# Sized on a typical chip: the LEDs light after 45 ms, and 32770 clocks at 300 kHz take just under 110 ms.
$(OUT)/typical-timeout.elf: BUG = -DSTART_CHECK_MS=155

$(OUT)/%.elf: $(wildcard src/*) Makefile
	mkdir -p $(OUT)
	$(CC) $(CFLAGS) $(BUG) $(LDFLAGS) $(filter %.c,$^) -o $@

.PHONY: all
