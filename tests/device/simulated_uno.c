/* Runs a firmware binary in simavr, with signals on its converter and its UART on a terminal.

   simulated_uno FIRMWARE.hex SIGNALS TERMINAL_FD SPEED lossy|patient

   SIGNALS holds rows of six 32-bit floats, in millivolts, at SIGNAL_RATE_HZ; they start with the
   first conversion. When the terminal is full, a lossy link drops bytes as a USB bridge does, and
   says "dropped" once; a patient one stops the simulated clock. On standard input, "r" resets the
   board, and the end of the input ends the run. */
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include <simavr/avr_adc.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_hex.h>

enum { CLOCK_HZ = 16000000, SIGNAL_RATE_HZ = 4000, INPUTS = 6, MOST_ROWS = 1 << 18 };
enum { STEP_CYCLES = CLOCK_HZ / 200, SUPPLY_MV = 5000 };

static avr_t *avr;
static float rows[MOST_ROWS][INPUTS];
static size_t row_count;
static avr_cycle_count_t first_conversion;
static uint8_t outgoing[1 << 16];
static size_t outgoing_size;

static void on_conversion(avr_irq_t *irq, uint32_t value, void *unused) {
    union { avr_adc_mux_t mux; uint32_t value; } trigger = {.value = value};
    int input = trigger.mux.src;
    if (!first_conversion && avr->cycle > CLOCK_HZ / 2000) first_conversion = avr->cycle;
    double position = first_conversion ? (double)(avr->cycle - first_conversion) : 0;
    position *= (double)SIGNAL_RATE_HZ / CLOCK_HZ;
    size_t row = (size_t)position;
    double before = rows[row % row_count][input];
    double after = rows[(row + 1) % row_count][input];
    uint32_t millivolts = (uint32_t)(before + (position - row) * (after - before) + 0.5);
    avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_ADC0 + input), millivolts);
}

static void on_byte(avr_irq_t *irq, uint32_t value, void *unused) {
    if (outgoing_size < sizeof outgoing) outgoing[outgoing_size++] = (uint8_t)value;
}

static void no_sleep(avr_t *unused, avr_cycle_count_t cycles) {}

static double now_s(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + now.tv_nsec / 1e9;
}

static void quieten_uart(void) {
    uint32_t flags = 0; /* neither print what is sent, nor sleep while the firmware polls */
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &flags);
}

static void load(const char *firmware, const char *signals) {
    uint32_t size, start;
    uint8_t *code = read_ihex_file(firmware, &size, &start);
    FILE *file = fopen(signals, "rb");
    if (!code || !file) exit(2);
    row_count = fread(rows, sizeof rows[0], MOST_ROWS, file);
    fclose(file);
    avr = avr_make_mcu_by_name("atmega328p");
    avr_init(avr);
    avr_loadcode(avr, code, size, start);
    avr->frequency = CLOCK_HZ;
    avr->vcc = SUPPLY_MV;
    avr->avcc = SUPPLY_MV;
    avr->sleep = no_sleep;
    quieten_uart();
    avr_irq_register_notify(
        avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_OUT_TRIGGER), on_conversion, NULL);
    avr_irq_register_notify(
        avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT), on_byte, NULL);
}

static void exchange(int terminal, int lossy) {
    static int dropped;
    uint8_t byte;
    if (read(terminal, &byte, 1) == 1) {
        avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_INPUT), byte);
    }
    ssize_t written = write(terminal, outgoing, outgoing_size);
    if (written > 0) {
        outgoing_size -= written;
        memmove(outgoing, outgoing + written, outgoing_size);
    }
    if (outgoing_size && lossy) {
        outgoing_size = 0;
        if (!dropped++) fputs("dropped\n", stderr);
    }
}

int main(int count, char **words) {
    if (count != 6) return 2;
    load(words[1], words[2]);
    int terminal = atoi(words[3]);
    double step_s = (double)STEP_CYCLES / CLOCK_HZ / atof(words[4]);
    int lossy = !strcmp(words[5], "lossy");
    fcntl(terminal, F_SETFL, O_NONBLOCK);
    for (double due_s = now_s();;) {
        avr_cycle_count_t end = outgoing_size ? 0 : avr->cycle + STEP_CYCLES;
        while (avr->cycle < end) {
            int state = avr_run(avr);
            if (state == cpu_Done || state == cpu_Crashed) return 1;
        }
        exchange(terminal, lossy);
        due_s += step_s;
        double wait_s = due_s - now_s();
        struct pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};
        if (poll(&input, 1, wait_s > 0 ? (int)(1000 * wait_s) + 1 : 0) > 0) {
            char command;
            if (read(STDIN_FILENO, &command, 1) != 1) return 0;
            if (command == 'r') {
                avr_reset(avr);
                quieten_uart();
            }
        }
    }
}
