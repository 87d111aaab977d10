/* ATSAML21E18B. There is no heap. */
MEMORY
{
    FLASH (rx) : ORIGIN = 0x00000000, LENGTH = 256K
    RAM (rw)   : ORIGIN = 0x20000000, LENGTH = 32K
}

ENTRY(Reset_Handler)
STACK_BYTES = DEFINED(STACK_BYTES) ? STACK_BYTES : 1K;

SECTIONS
{
    .text : {
        KEEP(*(.vectors))
        *(.text .text.*)
        *(.rodata .rodata.*)
        . = ALIGN(4);
    } > FLASH

    .ARM.exidx : { *(.ARM.exidx*) } > FLASH

    /* Lowest in RAM, so that an overflow faults instead of eating variables. */
    .stack (NOLOAD) : {
        __stack_limit = .;
        . += STACK_BYTES;
        __stack_top = .;
    } > RAM

    .data : ALIGN(4) {
        __data_start = .;
        *(.data .data.*)
        . = ALIGN(4);
        __data_end = .;
    } > RAM AT > FLASH
    __data_load = LOADADDR(.data);

    .bss (NOLOAD) : ALIGN(4) {
        __bss_start = .;
        *(.bss .bss.* COMMON)
        . = ALIGN(4);
        __bss_end = .;
    } > RAM

    .emgrig.build 0 (INFO) : { KEEP(*(.emgrig.build)) }
}
