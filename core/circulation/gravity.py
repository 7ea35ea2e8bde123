"""Columns of blood. Each is given upright, and acts in proportion to the sine of the tilt."""

MMHG_PER_CM = 0.78
# Above the heart: the carotid pressure sensor, where the jugular veins also collapse, and the head.
NECK_MMHG = MMHG_PER_CM * 18
HEAD_MMHG = MMHG_PER_CM * 30
# Below the heart: about 9, 51 and 6 cm.
GUT_MMHG = 7.0
LEGS_MMHG = 40.0
ABDOMEN_MMHG = 5.0
