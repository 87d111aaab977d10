// Names the movement of each 128 ms window on the serial port, at 115200 baud, and serves `emgrig record`.
// For an Uno, Nano or Mega, with amplified EMG about mid-supply on A0. On another board, call
// gesture_add_sample() 2000 times a second from one of its timers.
#include "emg_gesture.h"

#ifndef __AVR__
#error                                                                                                       \
    "This sketch samples with an AVR's Timer1. Port setup() and the interrupt; emg_gesture.h needs no change."
#endif

static gesture_t gesture;

ISR(TIMER1_COMPA_vect) {
    uint16_t result = ADC; // of the conversion that was started a sample period ago
    ADCSRA |= _BV(ADSC);
    gesture_add_sample(&gesture, result << 6);
}

static void put(uint8_t byte) {
    Serial.write(byte);
}

void setup() {
    Serial.begin(115200);
    analogRead(A0); // selects the pin, and leaves a first result
    noInterrupts();
    TCCR1A = 0;
    TCCR1B = _BV(WGM12) | _BV(CS10);
    OCR1A = F_CPU / GESTURE_SAMPLE_HZ - 1;
    TCNT1 = 0;
    TIMSK1 = _BV(OCIE1A);
    interrupts();
}

void loop() {
    const int16_t *window = gesture_take_window(&gesture);
    if (!window) {
        return;
    }
    uint8_t movement = gesture_classify(&gesture, window);
    Serial.print(gesture.window_count);
    Serial.print('\t');
    Serial.println(gesture_names[movement]);

    uint8_t request = 0;
    while (Serial.available()) {
        int received = Serial.read();
        if (gesture_is_request(received)) {
            request = received;
        }
    }
    if (request) {
        gesture_send_trial(window, request, put);
    }
}
