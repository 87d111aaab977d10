#include "uart.h"

#include "clock.h"
#include "cpu.h"
#include "pins.h"

#define FORMAT (SERCOM3_CTRLA_USART_INT_CLK | SERCOM3_CTRLA_RXPO(1u) | SERCOM3_CTRLA_DORD)

void SERCOM3_Handler(void);

/* The 8-bit indices wrap by themselves, so no value of theirs points outside the buffer. */
typedef struct {
    volatile uint8_t head, tail;
    volatile uint8_t bytes[256];
} queue_t;

static queue_t uart_received, uart_to_send;
static bool uart_has_sent;

static inline uint32_t room(const queue_t *queue) {
    return (uint8_t)(queue->tail - queue->head - 1);
}

static inline void push(queue_t *queue, uint8_t byte) {
    uint8_t head = queue->head;
    queue->bytes[head] = byte;
    queue->head = (uint8_t)(head + 1);
}

static inline bool pop(queue_t *queue, uint8_t *byte) {
    uint8_t tail = queue->tail;
    if (tail == queue->head) {
        return false;
    }
    *byte = queue->bytes[tail];
    queue->tail = (uint8_t)(tail + 1);
    return true;
}

static void switch_on(uint16_t baud_register) {
    SERCOM3_BAUD = baud_register;
    SERCOM3_CTRLA = FORMAT | SERCOM3_CTRLA_ENABLE;
    while (SERCOM3_SYNCBUSY) {
    }
    pin_connect(PIN_UART_TX, PIN_FUNCTION_SERCOM);
    uart_has_sent = false;
}

void uart_start(uint16_t baud_register) {
    pin_connect(PIN_UART_RX, PIN_FUNCTION_SERCOM);
    clock_connect(GCLK_CHANNEL_SERCOM3, CLOCK_CPU);
    SERCOM3_CTRLA = FORMAT;
    SERCOM3_CTRLB = SERCOM3_CTRLB_TXEN | SERCOM3_CTRLB_RXEN;
    switch_on(baud_register);
    SERCOM3_INTENSET = SERCOM3_INTFLAG_RXC;
    cpu_enable_irq(SERCOM3_IRQ, 1);
}

static bool is_sending(void) {
    return SERCOM3_INTENSET & SERCOM3_INTFLAG_DRE ||
           (uart_has_sent && !(SERCOM3_INTFLAG & SERCOM3_INTFLAG_TXC));
}

bool uart_change_baud(uint16_t baud_register) {
    static uint8_t last_head;
    if (baud_register == SERCOM3_BAUD) {
        return true;
    }
    bool is_receiving = uart_received.head != last_head;
    last_head = uart_received.head;
    if (is_receiving || is_sending()) {
        return false;
    }
    /* A stopped USART lets go of its pin, which the other side could take for a start bit. */
    pin_hold_high(PIN_UART_TX);
    SERCOM3_CTRLA = FORMAT;
    while (SERCOM3_SYNCBUSY) {
    }
    switch_on(baud_register);
    return true;
}

void SERCOM3_Handler(void) {
    uint32_t flags = SERCOM3_INTFLAG;
    uint8_t byte;
    if (flags & SERCOM3_INTFLAG_RXC) {
        byte = (uint8_t)SERCOM3_DATA;
        if (room(&uart_received)) {
            push(&uart_received, byte);
        }
    } else if (flags & SERCOM3_INTFLAG_DRE) {
        if (pop(&uart_to_send, &byte)) {
            SERCOM3_DATA = byte;
        } else {
            SERCOM3_INTENCLR = SERCOM3_INTFLAG_DRE;
        }
    }
}

uint32_t uart_room(void) {
    return room(&uart_to_send);
}

void uart_put(uint8_t byte) {
    while (!uart_room()) {
        cpu_sleep();
    }
    push(&uart_to_send, byte);
    uart_has_sent = true;
    /* With more queued, the interrupt is still on. */
    if ((uint8_t)(uart_to_send.head - uart_to_send.tail) == 1) {
        SERCOM3_INTENSET = SERCOM3_INTFLAG_DRE;
    }
}

void uart_print(const char *text) {
    while (*text) {
        uart_put((uint8_t)*text++);
    }
}

void uart_print_number(uint32_t number) {
    static const uint32_t powers[] = {1000000000, 100000000, 10000000, 1000000, 100000,
                                      10000,      1000,      100,      10,      1};
    uint32_t rest = number;
    for (uint32_t place = 0; place < sizeof powers / sizeof *powers; place++) {
        uint8_t digit = '0';
        for (; rest >= powers[place]; rest -= powers[place]) {
            digit++;
        }
        if (number >= powers[place] || powers[place] == 1) {
            uart_put(digit);
        }
    }
}

void uart_drain(void) {
    /* A pending interrupt ends the sleep even while masked, so none is missed between the test and the sleep.
     */
    cpu_disable_interrupts();
    while (SERCOM3_INTENSET & SERCOM3_INTFLAG_DRE) {
        cpu_sleep();
        cpu_enable_interrupts();
        __asm volatile("isb");
        cpu_disable_interrupts();
    }
    cpu_enable_interrupts();
}

bool uart_has_received(void) {
    return uart_received.tail != uart_received.head;
}

bool uart_get(uint8_t *byte) {
    return pop(&uart_received, byte);
}
