FLAGS = -mcpu=cortex-m0plus -mthumb -O2 -g -Wall -Wextra -Werror -nostdlib

rectifier.elf: rectifier.c flash.ld
	arm-none-eabi-gcc $(FLAGS) -T flash.ld $< -o $@
