/* Everything in the one RAM, with the entry point first. Loading an image zeroes .bss. */
ENTRY(_start)
SECTIONS {
    . = 0x80000000;
    .text : { KEEP(*(.text.entry)) *(.text*) }
    .rodata : { *(.rodata*) *(.srodata*) }
    .data : { *(.data*) *(.sdata*) }
    .bss : { *(.sbss*) *(.bss*) *(COMMON) }
    /DISCARD/ : { *(.eh_frame) }
    stack_top = 0x80000000 + ram_size;
    ASSERT(. < stack_top, "the program does not fit in the RAM")
}
