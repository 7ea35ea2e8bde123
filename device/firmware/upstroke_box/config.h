/* What this box is. The Makefile can set the first two; in the Arduino IDE, edit them here. */
#ifndef CONFIG_H
#define CONFIG_H

#ifndef BOX_RATE_HZ
#define BOX_RATE_HZ 1000
#endif

/* A 16 MHz clock makes this speed exactly, and cannot make 460800. */
#ifndef BOX_BAUD
#define BOX_BAUD 500000
#endif

#define BOX_CHANNELS 6
#define BOX_FRAME_SAMPLES 10
#define BOX_QUEUE_FRAMES 8 /* a power of two */

#define BOX_QUOTED(value) #value
#define BOX_TEXT(value) BOX_QUOTED(value)

/* Inputs A0 to A5. The converter takes them in turn, so each states how late it is taken. */
#define BOX_DESCRIPTION                                                                   \
    "{\"protocol\":1,\"name\":\"Upstroke box (Uno)\",\"rate_hz\":" BOX_TEXT(BOX_RATE_HZ)  \
    ",\"channels\":["                                                                     \
    "{\"role\":\"carotid\"},"                                                             \
    "{\"role\":\"femoral\",\"skew_us\":29},"                                              \
    "{\"role\":\"radial\",\"skew_us\":58},"                                               \
    "{\"role\":\"pedal\",\"skew_us\":87},"                                                \
    "{\"role\":\"ecg\",\"skew_us\":116},"                                                 \
    "{\"role\":\"pcg\",\"skew_us\":145}]}"

#endif
