"""Where each quantity lies in the model's state vector, outputs, parameters and measurements.

The whole state is one vector, so that the filter can average it and shift it linearly.
"""

NODES = 12
LV, SA, UP, KID, SP, LL, AB, INF, SUP, RV, PA, PV = range(NODES)

# The state begins with the volume of each node, in mL.
LEAKED = 12  # plasma that has filtered into the leg tissue, mL
BRAIN_COMPLIANCE = 13  # of the arterioles, mL/mmHg
SKULL_VOLUME = 14  # mL, up to a constant
SKULL_PRESSURE = 15  # at the level of the neck, mmHg
BRAIN_RESISTANCE = 16  # of the arterioles, mmHg s/mL
CENTRAL_VENOUS = 17  # the last beat's mean, mmHg
CLOCK = 18  # s; it sets the phase of breathing
# Three runs of past beats, each newest first.
HISTORY = 128
PAST_LENGTHS = 19
PAST_ARTERIAL_ERRORS = PAST_LENGTHS + HISTORY
PAST_VENOUS_ERRORS = PAST_ARTERIAL_ERRORS + HISTORY
STATE_SIZE = PAST_VENOUS_ERRORS + HISTORY

# A row of outputs begins with the mean pressure of each node, in mmHg.
SBP = 12
DBP = 13
HR = 14
VITALS = slice(SBP, HR + 1)
LENGTH = 15  # s
STROKE_VOLUME = 16  # mL
FLOW = 17  # cardiac output, L/min
BRAIN_FLOW = 18  # mL/s
PA_HIGH = 19
PA_LOW = 20
INTRACRANIAL = 21  # at the level of the head, mmHg
BRAIN_CAPILLARIES = 22  # likewise
OUTPUT_SIZE = 23

# The personal parameters, natural logarithms of ratios to the reference adult.
PARAMETER_SIZE = 5
PRESSURE_LEVEL, COMPLIANCE, BEAT_LENGTH, PULSE_GAIN, FLOW_SCALE = range(PARAMETER_SIZE)

# A row of measurements begins with SBP and DBP in mmHg, and HR in bpm.
MEASURED_SBP = 0
MEASURED_VITALS = slice(0, 3)
MEASURED_MEAN = 3  # arterial, mmHg
MEASURED_LOG_FLOW = 4  # of cardiac output in L/min
MEASURED_LOG_COMPLIANCE = 5  # of the arteries', in mL/mmHg
MEASUREMENT_SIZE = 6
