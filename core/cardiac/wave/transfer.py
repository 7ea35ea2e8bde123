"""Generalised transfer functions between the ascending aorta and the carotid or arm arteries.

The tables are P. H. Charlton's readings (github.com/peterhcharlton/transfer_functions) of figures
in Karamanoglu et al. 1993 (Eur Heart J 14:160) and Karamanoglu and Feneley 1996.
"""

import numpy as np
from numpy.typing import NDArray

from core.support.arrays import Floats

HIGHEST_HARMONIC_HZ = 12.0  # a table's last row holds up to here; all above is dropped
# Site over aorta at 0, 1, 2, ... Hz. Phases are in radians.
TRANSFER_GAINS = {
    "carotid": (1, 1.05, 1.11, 1.26, 1.42, 1.54, 1.53, 1.39, 1.24, 1.08, 0.97, 0.88, 0.83),
    "brachial": (1, 1.08, 1.19, 1.79, 2.50, 2.28, 2.18, 2.65, 2.35, 1.99),
    "radial": (1, 1.11, 1.47, 2.03, 3.10, 2.37, 1.81, 1.96, 1.69, 1.47),
}
TRANSFER_PHASES = {
    "carotid": (
        0, -0.05, -0.11, -0.23, -0.53, -0.69, -1.04, -1.32, -1.56, -1.74, -1.88, -1.97, -2.11,
    ),
    "brachial": (0, -0.09, -0.28, -0.59, -1.38, -1.75, -2.27, -2.57, -3.01, -3.56),
    "radial": (0, -0.35, -0.66, -1.22, -2.43, -3.62, -4.38, -5.04, -6.03, -6.59),
}  # fmt: skip


def to_aorta(cycle: Floats, rate_hz: float, site: str) -> Floats:
    """The aortic cycle behind one cycle at a site. It has the same mean, and starts earlier."""
    return np.fft.irfft(_harmonics(cycle, rate_hz, site, -1), cycle.size)


def from_aorta(cycle: Floats, rate_hz: float, site: str) -> Floats:
    """The cycle that an aortic one gives at a site."""
    return np.fft.irfft(_harmonics(cycle, rate_hz, site, 1), cycle.size)


def _harmonics(cycle: Floats, rate_hz: float, site: str, power: int) -> NDArray[np.complex128]:
    frequencies_hz = np.fft.rfftfreq(cycle.size, 1 / rate_hz)
    frequencies_hz = frequencies_hz[frequencies_hz <= HIGHEST_HARMONIC_HZ]
    rows_hz = np.arange(len(TRANSFER_GAINS[site]))
    gains = np.interp(frequencies_hz, rows_hz, TRANSFER_GAINS[site])
    phases = np.interp(frequencies_hz, rows_hz, TRANSFER_PHASES[site])
    return np.fft.rfft(cycle)[: frequencies_hz.size] * (gains * np.exp(1j * phases)) ** power
