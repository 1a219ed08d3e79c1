/* What the bridge enforces by itself, whatever the Pi sends. */
#ifndef GUARD_H
#define GUARD_H

#include "protocol.h"

/* The chair's speed at full power. The limits below are turned into duties with it. */
#ifndef FULL_SPEED_MM_S
#define FULL_SPEED_MM_S 1700L
#endif
_Static_assert(FULL_SPEED_MM_S >= 600 && FULL_SPEED_MM_S <= 5000, "FULL_SPEED_MM_S: 600 to 5000");

#define LINK_TIMEOUT_MS 200
/* The Pi's own ceilings are 0.6 m/s, 0.8 m/s² and 2 m/s². The ramps leave room for its jitter. */
#define MAX_DUTY (600L * FULL_DUTY / FULL_SPEED_MM_S)
#define MAX_RISE_PER_S (1000L * FULL_DUTY / FULL_SPEED_MM_S)
#define MAX_FALL_PER_S (2500L * FULL_DUTY / FULL_SPEED_MM_S)
#define BRAKE_RELEASE_MS 150
#define BRAKE_SETTLE_MS 200
#define NEAREST_MM 200 /* the Pi stops further out; this is for when it does not */

enum { SWITCH_FORWARD = 1, SWITCH_REVERSE = 2, SWITCH_LEFT = 4, SWITCH_RIGHT = 8 };

typedef struct {
    uint8_t latch, token, options;
    bool greeted;  /* a HELLO has come since the last latch */
    bool moving;   /* the last command was MOVE */
    bool blocked;  /* this move met an obstacle */
    bool released; /* the brakes are powered */
    bool stop_open;
    uint16_t sequence, silent_ms, released_ms, standing_ms;
    int16_t wanted[2];
    int32_t milliduty[2];
} Guard;

void guard_init(Guard *guard);

/* Returns whether the command deserves a reply. */
bool guard_command(Guard *guard, const Command *command);

/* Call once a millisecond. */
void guard_tick(Guard *guard, bool stop_open, uint16_t range_mm);

bool guard_braked(const Guard *guard);

/* Forward positive, before inversion. */
int16_t guard_duty(const Guard *guard, uint8_t wheel);

/* For a commercial controller, which does its own ramps and braking. */
uint8_t guard_switches(const Guard *guard);

#endif
