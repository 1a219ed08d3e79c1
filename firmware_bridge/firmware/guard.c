/* The latch, the time-out, the limits and the brake sequence. Nothing here touches hardware. */
#include "guard.h"

#define MOST_FRAMES_LOST 64

void guard_init(Guard *guard)
{
    *guard = (Guard){.latch = LATCH_RESTARTED, .stop_open = true};
}

/* Power off and brakes on, at once. Only HELLO and then ARM with the new token undo it. */
static void latch(Guard *guard, uint8_t reason)
{
    if (guard->latch != ARMED)
        return;
    *guard = (Guard){
        .latch = reason,
        .token = (uint8_t)(guard->token + 1),
        .stop_open = guard->stop_open,
        .sequence = guard->sequence,
    };
}

static int32_t clamp(int32_t value, int32_t low, int32_t high)
{
    return value < low ? low : value > high ? high : value;
}

bool guard_command(Guard *guard, const Command *command)
{
    if (command->version != PROTOCOL_VERSION) {
        latch(guard, LATCH_VERSION);
        guard->greeted = false;
        return true;
    }
    if (command->kind == KIND_HELLO) {
        latch(guard, LATCH_DISARMED);
        guard->greeted = true;
        guard->sequence = command->sequence;
        return true;
    }
    if (command->kind > KIND_MOVE)
        return false;
    /* A repeated or old frame is no sign of life. */
    if ((uint16_t)(command->sequence - guard->sequence - 1) > MOST_FRAMES_LOST)
        return guard->latch != ARMED;
    guard->sequence = command->sequence;

    if (command->kind == KIND_ARM && guard->greeted && command->token == guard->token &&
        !guard->stop_open) {
        guard->latch = ARMED;
        guard->greeted = false;
        guard->options = command->options;
    }
    if (guard->latch != ARMED)
        return true;

    guard->silent_ms = 0;
    guard->moving = command->kind == KIND_MOVE;
    guard->blocked &= guard->moving;
    for (uint8_t wheel = 0; wheel < 2; wheel++) {
        int16_t now = guard_duty(guard, wheel);
        int16_t asked = command->kind == KIND_ARM ? 0 : command->duty[wheel];
        guard->wanted[wheel] =
            (int16_t)(guard->moving ? clamp(asked, -MAX_DUTY, MAX_DUTY)
                                    : clamp(asked, now < 0 ? now : 0, now > 0 ? now : 0));
    }
    return true;
}

/* A thousandth of a duty in a millisecond is a duty in a second. */
static int32_t ramp(int32_t now, int32_t wanted)
{
    if ((now > 0 && wanted < 0) || (now < 0 && wanted > 0))
        wanted = 0;
    bool falling = now > 0 ? wanted < now : now < 0 && wanted > now;
    int32_t most = falling ? MAX_FALL_PER_S : MAX_RISE_PER_S;
    return clamp(wanted, now - most, now + most);
}

static void sequence_brakes(Guard *guard)
{
    if (guard->moving || guard->milliduty[0] || guard->milliduty[1]) {
        guard->released = true;
        guard->standing_ms = 0;
    } else if (guard->released && ++guard->standing_ms >= BRAKE_SETTLE_MS) {
        guard->released = false;
        guard->released_ms = 0;
    }
    if (guard->released && guard_braked(guard))
        guard->released_ms++;
}

void guard_tick(Guard *guard, bool stop_open, uint16_t range_mm)
{
    guard->stop_open = stop_open;
    if (stop_open)
        latch(guard, LATCH_STOP_CIRCUIT);
    if (guard->latch == ARMED && ++guard->silent_ms >= LINK_TIMEOUT_MS)
        latch(guard, LATCH_TIMEOUT);
    if (guard->latch != ARMED)
        return;

    /* Backing away and turning on the spot stay possible. */
    int16_t left = guard->wanted[0], right = guard->wanted[1];
    bool forward = left + right > (left > right ? left : right) / 2 && left + right > 0;
    bool near = range_mm == NO_RANGE || range_mm < NEAREST_MM;
    if (forward && near && guard->options & OPTION_RANGE_SENSOR)
        guard->blocked = true;

    sequence_brakes(guard);
    for (uint8_t wheel = 0; wheel < 2; wheel++) {
        int32_t wanted = guard->blocked || guard_braked(guard) ? 0 : guard->wanted[wheel];
        guard->milliduty[wheel] = ramp(guard->milliduty[wheel], wanted * 1000);
    }
}

bool guard_braked(const Guard *guard)
{
    return guard->released_ms < BRAKE_RELEASE_MS;
}

int16_t guard_duty(const Guard *guard, uint8_t wheel)
{
    return (int16_t)(guard->milliduty[wheel] / 1000);
}

uint8_t guard_switches(const Guard *guard)
{
    int16_t left = guard_duty(guard, 0), right = guard_duty(guard, 1);
    if (!guard->moving || guard->blocked || !left || !right)
        return 0;
    if (left < 0)
        return right < 0 ? SWITCH_REVERSE : SWITCH_LEFT;
    if (right < 0)
        return SWITCH_RIGHT;
    /* The Pi sends no trim to switches, so a slower wheel means steering. */
    return SWITCH_FORWARD | (left < right - right / 16 ? SWITCH_LEFT : 0) |
           (right < left - left / 16 ? SWITCH_RIGHT : 0);
}
