FLAGS = -mcpu=cortex-m0plus -mthumb -O2 -g -Wall -Wextra -Werror -nostdlib
PYTHON ?= python

all: two_site.elf forearm.edf

two_site.elf: two_site.c ../rectifier/flash.ld
	arm-none-eabi-gcc $(FLAGS) -T ../rectifier/flash.ld $< -o $@

forearm.edf: forearm.py
	$(PYTHON) $< $@
