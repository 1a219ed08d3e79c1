/* The bridge on an ATmega328P at 16 MHz (Arduino Uno or Nano): pins, timers and the serial port. */
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <avr/wdt.h>
#include <util/atomic.h>
#include <util/delay.h>

#include "guard.h"

#define STOP_PIN _BV(PD2)           /* D2: pulled up; the closed stop circuit holds it low */
#define ECHO_PIN _BV(PD3)           /* D3 */
#define BRAKE_PIN _BV(PD4)          /* D4: high releases */
#define TRIGGER_PIN _BV(PD5)        /* D5 */
#define LEFT_BACKWARD_PIN _BV(PD7)  /* D7 */
#define RIGHT_BACKWARD_PIN _BV(PB0) /* D8 */
#define PWM_PINS (_BV(PB1) | _BV(PB2)) /* D9 left, D10 right */
#define SWITCH_SHIFT PC1               /* A1 to A4: forward, reverse, left, right */
#define SWITCH_PINS (0x0F << SWITCH_SHIFT)

#define BATTERY_FULL_SCALE_MV 55000UL /* on A0, through 100 kΩ over 10 kΩ */
#define PING_EVERY_MS 60
#define ECHO_SILENT_MS 300
#define FARTHEST_MM 4000
#define COUNTS_PER_MS 250 /* of timer 0 */

#ifndef OUTPUT_SWITCHES
#define OUTPUT_SWITCHES 0
#endif

static volatile uint16_t clock_ms;
static volatile uint8_t received[256], received_in; /* the indices wrap by themselves */
static volatile uint16_t echo_counts;
static volatile bool echo_new;

ISR(TIMER0_COMPA_vect)
{
    clock_ms++;
}

ISR(USART_RX_vect)
{
    received[received_in++] = UDR0;
}

/* The sensor holds its echo pin high for the sound's round trip, or for 38 ms if none returns. */
ISR(INT1_vect)
{
    static uint16_t rose_ms;
    static uint8_t rose_count;
    static bool rose;
    uint8_t count = TCNT0;
    bool tick_waits = TIFR0 & _BV(OCF0A) && count < COUNTS_PER_MS / 2;
    uint16_t ms = clock_ms + tick_waits;
    if (PIND & ECHO_PIN) {
        rose_ms = ms;
        rose_count = count;
        rose = true;
    } else if (rose) {
        uint16_t whole_ms = ms - rose_ms;
        echo_counts = (whole_ms > 40 ? 40 : whole_ms) * COUNTS_PER_MS + count - rose_count;
        echo_new = whole_ms < ECHO_SILENT_MS;
        rose = false;
    }
}

static void set_up(void)
{
    MCUSR = 0;
    wdt_enable(WDTO_60MS); /* a reset frees every pin, and the pull-downs then stop the chair */

    PORTD = STOP_PIN | ECHO_PIN; /* pull-ups: a cut wire reads as stop, or as a silent sensor */
    if (OUTPUT_SWITCHES) {
        DDRD = TRIGGER_PIN;
        DDRC = SWITCH_PINS;
    } else {
        DDRD = TRIGGER_PIN | BRAKE_PIN | LEFT_BACKWARD_PIN;
        DDRB = PWM_PINS | RIGHT_BACKWARD_PIN;
        ICR1 = FULL_DUTY; /* phase-correct PWM at 8 kHz; a duty of 0 is a steady low */
        TCCR1A = _BV(COM1A1) | _BV(COM1B1) | _BV(WGM11);
        TCCR1B = _BV(WGM13) | _BV(CS10);
    }

    TCCR0A = _BV(WGM01);
    TCCR0B = _BV(CS01) | _BV(CS00);
    OCR0A = COUNTS_PER_MS - 1;
    TIMSK0 = _BV(OCIE0A);

    UCSR0A = _BV(U2X0);
    UBRR0 = 16; /* 115200 baud */
    UCSR0B = _BV(RXEN0) | _BV(TXEN0) | _BV(RXCIE0);

    EICRA = _BV(ISC10);
    EIMSK = _BV(INT1);

    ADMUX = _BV(REFS0);
    ADCSRA = _BV(ADEN) | _BV(ADSC) | _BV(ADPS2) | _BV(ADPS1) | _BV(ADPS0);

    set_sleep_mode(SLEEP_MODE_IDLE);
    sei();
}

static void set_pin(volatile uint8_t *port, uint8_t pin, bool high)
{
    *port = high ? *port | pin : *port & (uint8_t)~pin;
}

static void write_outputs(const Guard *guard)
{
    if (OUTPUT_SWITCHES) {
        PORTC = (uint8_t)(guard_switches(guard) << SWITCH_SHIFT);
        return;
    }
    int16_t left = guard_duty(guard, 0), right = guard_duty(guard, 1);
    if (guard->options & OPTION_INVERT_LEFT)
        left = -left;
    if (guard->options & OPTION_INVERT_RIGHT)
        right = -right;
    OCR1A = (uint16_t)(left < 0 ? -left : left);
    OCR1B = (uint16_t)(right < 0 ? -right : right);
    /* The direction is left alone at zero, so it never changes under the last PWM period. */
    if (left)
        set_pin(&PORTD, LEFT_BACKWARD_PIN, left < 0);
    if (right)
        set_pin(&PORTB, RIGHT_BACKWARD_PIN, right < 0);
    set_pin(&PORTD, BRAKE_PIN, guard->released);
}

/* Call once a millisecond. */
static uint16_t measure_range_mm(void)
{
    static uint16_t range_mm = NO_RANGE, age_ms;
    static uint8_t since_ping_ms;
    uint16_t counts;
    bool fresh;
    ATOMIC_BLOCK(ATOMIC_FORCEON)
    {
        counts = echo_counts;
        fresh = echo_new;
        echo_new = false;
    }
    if (fresh) {
        uint32_t mm = counts * 686UL / 1000; /* 4 µs a count, 343 m/s, there and back */
        range_mm = (uint16_t)(mm < FARTHEST_MM ? mm : FARTHEST_MM);
        age_ms = 0;
    } else if (range_mm != NO_RANGE && ++age_ms >= ECHO_SILENT_MS) {
        range_mm = NO_RANGE;
    }
    if (++since_ping_ms >= PING_EVERY_MS) {
        since_ping_ms = 0;
        PORTD |= TRIGGER_PIN;
        _delay_us(12);
        PORTD &= (uint8_t)~TRIGGER_PIN;
    }
    return range_mm;
}

static uint16_t measure_battery_mv(void)
{
    static uint16_t battery_mv;
    if (!(ADCSRA & _BV(ADSC))) {
        battery_mv = (uint16_t)(ADC * BATTERY_FULL_SCALE_MV / 1024);
        ADCSRA |= _BV(ADSC);
    }
    return battery_mv;
}

static uint8_t sending[FRAME_BYTES];
static volatile uint8_t sent = FRAME_BYTES;

ISR(USART_UDRE_vect)
{
    if (sent < FRAME_BYTES)
        UDR0 = sending[sent++];
    if (sent == FRAME_BYTES)
        UCSR0B &= (uint8_t)~_BV(UDRIE0);
}

/* Never waits: while one reply is going out, the next is skipped. */
static void send_reply(const Guard *guard, uint16_t sequence, uint16_t range_mm)
{
    if (sent < FRAME_BYTES)
        return;
    Reply reply = {
        .sequence = sequence,
        .latch = guard->latch,
        .token = guard->token,
        .flags = (guard->stop_open ? FLAG_STOP_OPEN : 0) | (guard_braked(guard) ? FLAG_BRAKED : 0) |
                 (OUTPUT_SWITCHES ? FLAG_SWITCHES : 0),
        .battery_mv = measure_battery_mv(),
        .range_mm = range_mm,
    };
    encode_reply(&reply, sending);
    sent = 0;
    UCSR0B |= _BV(UDRIE0);
}

int main(void)
{
    Guard guard;
    Parser parser = {0};
    Command command;
    uint16_t done_ms = 0, now_ms, range_mm = NO_RANGE;
    uint8_t received_out = 0;

    guard_init(&guard);
    set_up();
    for (;;) {
        ATOMIC_BLOCK(ATOMIC_FORCEON)
        {
            now_ms = clock_ms;
        }
        /* The tick comes first, so that no flood of bytes can keep the stop circuit unread. */
        if (done_ms != now_ms) {
            done_ms++;
            range_mm = measure_range_mm();
            guard_tick(&guard, PIND & STOP_PIN, range_mm);
            write_outputs(&guard);
            wdt_reset(); /* here alone: a dead timer must end in a reset too */
        } else if (received_out != received_in) {
            if (parse_byte(&parser, received[received_out++], &command) &&
                guard_command(&guard, &command))
                send_reply(&guard, command.sequence, range_mm);
        } else {
            sleep_mode();
        }
    }
}
