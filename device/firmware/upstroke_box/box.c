#include "box.h"

enum { DESCRIPTION_FRAME = 1, SAMPLES_FRAME = 2, FRAME_COUNTS = BOX_FRAME_SAMPLES * BOX_CHANNELS };

typedef struct {
    uint32_t counter;
    int16_t counts[FRAME_COUNTS];
} Frame;

/* The interrupt raises only `filled` and the main loop only `sent`. Each is one byte, so neither
   needs a lock. */
static volatile Frame queue[BOX_QUEUE_FRAMES];
static volatile uint8_t filled;
static volatile uint8_t sent;
static volatile uint16_t counts_in_frame;
static volatile uint32_t counter;
static bool transmitting;
static uint32_t crc;

void box_sample(const int16_t *counts) {
    uint32_t number = counter;
    counter = number + 1; /* also for a sample that is discarded: the counter is the only clock */
    if ((uint8_t)(filled - sent) == BOX_QUEUE_FRAMES) return;

    volatile Frame *frame = &queue[filled % BOX_QUEUE_FRAMES];
    uint16_t at = counts_in_frame;
    if (at == 0) frame->counter = number;
    for (uint8_t channel = 0; channel < BOX_CHANNELS; channel++) {
        frame->counts[at++] = counts[channel];
    }
    if (at == FRAME_COUNTS) {
        at = 0;
        filled++;
    }
    counts_in_frame = at;
}

static void put_byte(uint8_t byte) {
    board_write(byte);
    uint32_t value = crc ^ byte;
    for (uint8_t bit = 0; bit < 8; bit++) {
        value = (value & 1) ? (value >> 1) ^ 0xEDB88320u : value >> 1;
    }
    crc = value;
}

static void put_16(uint16_t value) {
    put_byte((uint8_t)value);
    put_byte((uint8_t)(value >> 8));
}

static void put_32(uint32_t value) {
    put_16((uint16_t)value);
    put_16((uint16_t)(value >> 16));
}

static void begin_frame(uint8_t type, uint16_t length) {
    board_write(0xA5);
    board_write(0x5A);
    crc = 0xFFFFFFFFu;
    put_byte(type);
    put_16(length);
}

static void end_frame(void) { put_32(~crc); }

static void send_description(void) {
    const uint16_t length = sizeof BOX_DESCRIPTION - 1;
    begin_frame(DESCRIPTION_FRAME, length);
    for (uint16_t index = 0; index < length; index++) put_byte(board_description_byte(index));
    end_frame();
}

static void send_samples(void) {
    const volatile Frame *frame = &queue[sent % BOX_QUEUE_FRAMES];
    begin_frame(SAMPLES_FRAME, 4 + 2 * FRAME_COUNTS);
    put_32(frame->counter);
    for (uint16_t at = 0; at < FRAME_COUNTS; at++) put_16((uint16_t)frame->counts[at]);
    end_frame();
    sent++;
}

static void obey(int command) {
    if (command == 'H') {
        board_stop_sampling();
        transmitting = false;
        sent = filled;
    } else if (command == 'D') {
        send_description();
    } else if (command == 'T' && !transmitting) {
        counter = 0;
        counts_in_frame = 0;
        transmitting = true;
        board_start_sampling();
    }
}

bool box_poll(void) {
    int command = board_read();
    if (command >= 0) {
        obey(command);
        return true;
    }
    if (sent != filled) {
        send_samples();
        return true;
    }
    return false;
}
