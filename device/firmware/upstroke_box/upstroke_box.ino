// The Upstroke box on an Arduino Uno. docs/clinic/firmware.md tells how to build it.
// Anything that touches a person needs medical isolation.
#include "box.h"

void setup() { board_begin(); }

void loop() {
    if (!box_poll()) board_idle();
}
