# make [RATE=2000] [BAUD=500000], then make flash PORT=/dev/ttyACM0 with the same settings.
BUILD ?= build
PORT ?= /dev/ttyACM0
SETTINGS = $(if $(RATE),-DBOX_RATE_HZ=$(RATE)) $(if $(BAUD),-DBOX_BAUD=$(BAUD))
FLAGS = -mmcu=atmega328p -DF_CPU=16000000UL -Os -Wall -Wextra -Werror $(SETTINGS)

# Always built afresh, which takes a moment and cannot leave old settings in the binary.
.PHONY: firmware flash
firmware:
	mkdir -p "$(BUILD)"
	avr-gcc $(FLAGS) -std=c99 -c upstroke_box/box.c -o "$(BUILD)/box.o"
	avr-gcc $(FLAGS) -std=c99 -c upstroke_box/uno.c -o "$(BUILD)/uno.o"
	avr-g++ $(FLAGS) main.cpp "$(BUILD)/box.o" "$(BUILD)/uno.o" -o "$(BUILD)/upstroke_box.elf"
	avr-objcopy -O ihex "$(BUILD)/upstroke_box.elf" "$(BUILD)/upstroke_box.hex"
	avr-size "$(BUILD)/upstroke_box.elf"

flash: firmware
	avrdude -p atmega328p -c arduino -P "$(PORT)" -U "flash:w:$(BUILD)/upstroke_box.hex:i"
