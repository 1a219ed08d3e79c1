/* An Arduino Uno in simavr, in real time, with its serial port on a pty.
 *
 *   board FIRMWARE.elf LINK      LINK becomes a symbolic link to the port
 *
 * Standard input takes one order a line: stop 0|1, range MM (-1: no sensor), battery MV, hang,
 * plug 0|1, garble 0|1|2 (none, towards the board, from the board).
 * Standard output gets "WALL_S SIM_S pins LEFT RIGHT BRAKE_RELEASED SWITCHES" at every change,
 * "WALL_S SIM_S did" after every order, and "WALL_S SIM_S late SECONDS" when the machine has held
 * the emulator up. WALL_S is CLOCK_MONOTONIC.
 */
#define _GNU_SOURCE
#include <fcntl.h>
#include <simavr/avr_adc.h>
#include <simavr/avr_extint.h>
#include <simavr/avr_ioport.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>
#include <simavr/sim_time.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

enum { DDRB = 0x24, PORTB, DDRC = 0x27, PORTC, DDRD = 0x2A, PORTD };
enum { TCCR1A = 0x80, TCCR1B, OCR1A = 0x88, OCR1B = 0x8A };
enum { STOP = 2, ECHO_LINE = 3, BRAKE = 4, TRIGGER = 5 };

static avr_t *avr;
static FILE *report;
static const char *link_path;
static int master = -1, slave = -1, garble, range_mm = -1, battery_mv, levels = 1 << ECHO_LINE;
static double sim_s;

static double wall_s(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + now.tv_nsec / 1e9;
}

static avr_irq_t *port_d(int pin)
{
    return avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('D'), pin);
}

static void drive_pin(int pin, int high)
{
    levels = (levels & ~(1 << pin)) | high << pin;
    avr_ioport_external_t held = {.name = 'D', .mask = 1 << STOP | 1 << ECHO_LINE, .value = levels};
    avr_ioctl(avr, AVR_IOCTL_IOPORT_SET_EXTERNAL('D'), &held);
    avr_raise_irq(port_d(pin), high);
}

static avr_cycle_count_t echo_edge(avr_t *_, avr_cycle_count_t when, void *high)
{
    drive_pin(ECHO_LINE, high != NULL || range_mm < 0);
    if (!high || range_mm < 0)
        return 0;
    int width_us = range_mm > 4000 ? 38000 : range_mm * 2000 / 343;
    avr_cycle_timer_register_usec(avr, width_us, echo_edge, NULL);
    return 0;
}

static void on_trigger(avr_irq_t *irq, uint32_t high, void *_)
{
    if (irq->value && !high && range_mm >= 0)
        avr_cycle_timer_register_usec(avr, 450, echo_edge, avr);
}

static uint8_t garbled(uint8_t byte, int way)
{
    return garble == way && rand() % 2 ? (uint8_t)rand() : byte;
}

static void on_byte(avr_irq_t *irq, uint32_t value, void *_)
{
    uint8_t byte = garbled((uint8_t)value, 2);
    if (master >= 0 && write(master, &byte, 1) < 0)
        return; /* nobody is listening */
}

static void plug(int in)
{
    unlink(link_path);
    close(master);
    close(slave);
    master = slave = -1;
    if (!in)
        return;
    master = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
    unlockpt(master);
    slave = open(ptsname(master), O_RDWR | O_NOCTTY);
    struct termios raw;
    tcgetattr(slave, &raw);
    cfmakeraw(&raw);
    tcsetattr(slave, TCSANOW, &raw);
    if (symlink(ptsname(master), link_path))
        exit(1);
}

static void obey(const char *line)
{
    char word[16];
    int value = 0;
    sscanf(line, "%15s %d", word, &value);
    if (!strcmp(word, "stop")) {
        drive_pin(STOP, value);
    } else if (!strcmp(word, "range")) {
        if ((value < 0) != (range_mm < 0))
            drive_pin(ECHO_LINE, value < 0);
        range_mm = value;
    } else if (!strcmp(word, "battery")) {
        battery_mv = value;
    } else if (!strcmp(word, "plug")) {
        plug(value);
    } else if (!strcmp(word, "garble")) {
        garble = value;
    } else if (!strcmp(word, "hang")) { /* cli, then a jump to itself, in unused flash */
        memcpy(avr->flash + 0x7000, "\xF8\x94\xFF\xCF", 4);
        avr->pc = 0x7000;
        avr->state = cpu_Running;
    } else {
        exit(1);
    }
    fprintf(report, "%.6f %.6f did\n", wall_s(), sim_s);
}

static void take_orders(void)
{
    static char line[64];
    static size_t length;
    ssize_t got;
    while ((got = read(0, line + length, 1)) == 1 && length < sizeof line - 1) {
        if (line[length++] == '\n') {
            line[length] = 0;
            length = 0;
            obey(line);
        }
    }
    if (got >= 0)
        exit(0);
}

static int driven(int ddr, int bit)
{
    return avr->data[ddr] >> bit & avr->data[ddr + 1] >> bit & 1;
}

/* simavr does not drive PWM pins, so the duty is read from the timer's registers. */
static int duty(int ocr, int connected_bit, int pin, int backward)
{
    uint8_t *data = avr->data;
    if (!(data[DDRB] >> pin & 1) || !(data[TCCR1A] >> connected_bit & 1) || !(data[TCCR1B] & 7))
        return 1000 * driven(DDRB, pin);
    return (data[ocr] | data[ocr + 1] << 8) * (backward ? -1 : 1);
}

static void report_changes(void)
{
    static int last[4] = {-1};
    int now[4] = {
        duty(OCR1A, 7, 1, driven(DDRD, 7)),
        duty(OCR1B, 5, 2, driven(DDRB, 0)),
        driven(DDRD, BRAKE),
        (avr->data[DDRC] & avr->data[PORTC]) >> 1 & 15,
    };
    if (memcmp(now, last, sizeof now))
        fprintf(report, "%.6f %.6f pins %d %d %d %d\n", wall_s(), sim_s, now[0], now[1], now[2],
                now[3]);
    memcpy(last, now, sizeof now);
}

static void no_sleep(avr_t *_, avr_cycle_count_t cycles)
{
}

int main(int argc, char **argv)
{
    static elf_firmware_t firmware;
    report = fdopen(dup(1), "w");
    setvbuf(report, NULL, _IOLBF, 0);
    if (!freopen("/dev/null", "w", stdout) || argc != 3 || elf_read_firmware(argv[1], &firmware))
        return 1;
    link_path = argv[2];
    fcntl(0, F_SETFL, O_NONBLOCK);
    avr = avr_make_mcu_by_name("atmega328p");
    avr_init(avr);
    firmware.frequency = 16000000;
    avr_load_firmware(avr, &firmware);
    avr->vcc = avr->avcc = avr->aref = 5000;
    avr->sleep = no_sleep;
    avr->log = LOG_NONE;
    for (int line = 0; line < 2; line++) /* or simavr polls a low pin on every cycle */
        avr_extint_set_strict_lvl_trig(avr, line, 0);
    uint32_t no_flags = 0;
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_flags);
    avr_irq_t *uart = avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), 0);
    avr_irq_register_notify(uart + UART_IRQ_OUTPUT, on_byte, NULL);
    avr_irq_register_notify(port_d(TRIGGER), on_trigger, NULL);
    drive_pin(STOP, 0);
    plug(1);

    double origin_s = wall_s();
    for (;;) {
        take_orders();
        avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_ADC0), battery_mv / 11);
        uint8_t bytes[10]; /* a millisecond of the line */
        ssize_t count = master < 0 ? 0 : read(master, bytes, sizeof bytes);
        for (ssize_t at = 0; at < count; at++)
            avr_raise_irq(uart + UART_IRQ_INPUT, garbled(bytes[at], 1));

        /* Pins are read while the firmware sleeps, not half-way through writing them. */
        int slept = 0;
        for (double until_s = sim_s + 0.001; sim_s < until_s;) {
            avr_cycle_count_t before = avr->cycle;
            int state = avr_run(avr);
            if (state == cpu_Done || state == cpu_Crashed)
                return 1;
            if (avr->cycle > before)
                sim_s += (avr->cycle - before) / 16e6;
            if (state == cpu_Sleeping) {
                slept = 1;
                report_changes();
            }
        }
        if (!slept && !avr->sreg[S_I]) /* hung, or just reset */
            report_changes();

        double ahead_s = origin_s + sim_s - wall_s();
        if (ahead_s > 0) {
            usleep((useconds_t)(ahead_s * 1e6));
        } else if (ahead_s < -0.02) { /* racing to catch up would look like silence on the line */
            origin_s -= ahead_s;
            fprintf(report, "%.6f %.6f late %.3f\n", wall_s(), sim_s, -ahead_s);
        }
    }
}
