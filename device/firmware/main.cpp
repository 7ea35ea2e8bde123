// Stands in for the Arduino library, so that make builds the very same sketch.
#include "upstroke_box/upstroke_box.ino"

int main() {
    setup();
    for (;;) loop();
}
