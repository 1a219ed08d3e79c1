# Builds and flashes the bridge firmware. See docs/bridge.md.
OUTPUT ?= pwm
FULL_SPEED_MM_S ?= 1700
PORT ?= /dev/ttyUSB0
UPLOAD_BAUD ?= 115200
BUILD ?= build

ifeq ($(filter $(OUTPUT),pwm switches),)
$(error OUTPUT must be pwm or switches)
endif

# Both choices are in the name, so that a stale build can never be flashed in place of another.
NAME := $(BUILD)/bridge-$(OUTPUT)-$(FULL_SPEED_MM_S)
SOURCES := main.c guard.c protocol.c
FLAGS := -mmcu=atmega328p -std=gnu11 -Os -Wall -Wextra -Werror -DF_CPU=16000000UL \
	-DFULL_SPEED_MM_S=$(FULL_SPEED_MM_S)L -DOUTPUT_SWITCHES=$(if $(filter switches,$(OUTPUT)),1,0)

$(NAME).hex: $(NAME).elf
	avr-objcopy -O ihex -j .text -j .data $< $@

$(NAME).elf: $(SOURCES) guard.h protocol.h Makefile
	mkdir -p $(BUILD)
	avr-gcc $(FLAGS) -o $@ $(SOURCES)

flash: $(NAME).hex
	avrdude -p atmega328p -c arduino -P $(PORT) -b $(UPLOAD_BAUD) -U flash:w:$<:i

.PHONY: flash
