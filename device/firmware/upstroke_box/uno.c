/* The board's part, for an Arduino Uno (ATmega328P). It takes Timer 1, the converter and the UART,
   so a sketch can use neither Serial nor analogRead. */
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/pgmspace.h>
#include <avr/sleep.h>

#include "box.h"

#define TIMER_HZ (F_CPU / 8)
#define BAUD_DIVISOR ((F_CPU / 8 + BOX_BAUD / 2) / BOX_BAUD)
#define TRUE_BAUD (F_CPU / 8 / BAUD_DIVISOR)
#define COMMAND_BYTES 16 /* a power of two */

#if TIMER_HZ % BOX_RATE_HZ != 0 || BOX_RATE_HZ < 50 || BOX_RATE_HZ > 2000
#error "BOX_RATE_HZ must be 50 to 2000, and divide the timer's 2 MHz: a wrong rate is a wrong PWV"
#endif
#if TRUE_BAUD * 40 > BOX_BAUD * 41 || TRUE_BAUD * 40 < BOX_BAUD * 39
#error "This clock cannot make BOX_BAUD within 2.5%"
#endif
#if BOX_CHANNELS > 6
#error "An Uno has six analogue inputs"
#endif

static const char description[] PROGMEM = BOX_DESCRIPTION;
static volatile uint8_t commands[COMMAND_BYTES];
static volatile uint8_t received;
static volatile uint8_t obeyed;
static volatile bool woken;
static volatile uint8_t channel;
static int16_t counts[BOX_CHANNELS];

static inline void convert(uint8_t input) {
    ADMUX = _BV(REFS0) | input; /* against the 5 V supply */
    ADCSRA |= _BV(ADSC);
}

ISR(TIMER1_COMPA_vect) {
    channel = 0;
    convert(0);
}

ISR(ADC_vect) {
    uint8_t finished = channel;
    int16_t count = ADC;
    if (finished + 1 < BOX_CHANNELS) {
        convert(finished + 1);
        channel = finished + 1;
        counts[finished] = count;
    } else {
        counts[finished] = count;
        box_sample(counts);
        woken = true;
    }
}

ISR(USART_RX_vect) {
    uint8_t byte = UDR0;
    if ((uint8_t)(received - obeyed) < COMMAND_BYTES) {
        commands[received % COMMAND_BYTES] = byte;
        received++;
    }
    woken = true;
}

void board_begin(void) {
    cli();
    TIMSK0 = 0; /* Arduino's millisecond interrupt would jolt the sampling */
    TIMSK1 = 0;
    TCCR1A = 0;
    TCCR1B = 0;
    UCSR0A = _BV(U2X0);
    UBRR0 = BAUD_DIVISOR - 1;
    UCSR0C = _BV(UCSZ01) | _BV(UCSZ00);
    UCSR0B = _BV(RXEN0) | _BV(TXEN0) | _BV(RXCIE0);
    DIDR0 = (1 << BOX_CHANNELS) - 1;
    ADMUX = _BV(REFS0);
    ADCSRA = _BV(ADEN) | _BV(ADPS2) | _BV(ADPS0); /* 500 kHz, so 26 us for a conversion */
    ADCSRA |= _BV(ADSC); /* the first takes twice as long, so get it over with */
    loop_until_bit_is_clear(ADCSRA, ADSC);
    set_sleep_mode(SLEEP_MODE_IDLE);
    sleep_enable();
    sei();
}

void board_idle(void) {
    cli();
    if (!woken) {
        sei(); /* takes effect only after the next instruction, so no interrupt slips between */
        sleep_cpu();
    }
    woken = false;
    sei();
}

int board_read(void) {
    if (obeyed == received) return -1;
    uint8_t byte = commands[obeyed % COMMAND_BYTES];
    obeyed++;
    return byte;
}

void board_write(uint8_t byte) {
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = byte;
}

uint8_t board_description_byte(uint16_t index) { return pgm_read_byte(&description[index]); }

void board_start_sampling(void) {
    ADCSRA |= _BV(ADIF) | _BV(ADIE); /* writing ADIF clears a conversion left from before */
    OCR1A = TIMER_HZ / BOX_RATE_HZ - 1;
    TCNT1 = 0;
    TIFR1 = _BV(OCF1A);
    TIMSK1 = _BV(OCIE1A);
    TCCR1B = _BV(WGM12) | _BV(CS11);
}

void board_stop_sampling(void) {
    cli();
    TIMSK1 = 0;
    TCCR1B = 0;
    ADCSRA &= ~(_BV(ADIE) | _BV(ADSC));
    sei();
    loop_until_bit_is_clear(ADCSRA, ADSC);
}
