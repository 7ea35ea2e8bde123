import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from core.detection.qrs import r_peaks as qrs
from core.detection.qrs.pulses import steady_delay_s
from core.detection.qrs.r_peaks import find_r_peaks
from core.errors import InputError

RATE_HZ = 500
TIME_S = np.arange(10 * RATE_HZ) / RATE_HZ


def beat_times(bpm=70, seconds=10):
    count = int((seconds - 0.8) * bpm / 60) + 1
    return 0.4 + (np.arange(count) + 0.03 * np.sin(1.3 * np.arange(count))) * 60 / bpm


def bells(centres_s, width_s, rate_hz=RATE_HZ, seconds=10):
    wave = np.zeros(round(seconds * rate_hz))
    for centre_s in np.atleast_1d(centres_s):
        near = np.arange(
            max(int((centre_s - 0.4) * rate_hz), 0), min(int((centre_s + 0.4) * rate_hz), wave.size)
        )
        wave[near] += np.exp(-0.5 * ((near / rate_hz - centre_s) / width_s) ** 2)
    return wave


def ecg(r_s, rate_hz=RATE_HZ, seconds=10, t_wave=0.3, s_wave=0.2, noise=0.01):
    pace = min(np.median(np.diff(r_s)) ** 0.5, 1.2) if len(r_s) > 1 else 1
    waves = (
        (0.15, -0.16 * pace, 0.022),
        (1, 0, 0.01),
        (-s_wave, 0.035, 0.01),
        (t_wave, 0.28 * pace, 0.045 * pace),
    )
    clean = sum(
        size * bells(r_s + at_s, width_s, rate_hz, seconds) for size, at_s, width_s in waves
    )
    return clean + np.random.default_rng(0).normal(0, noise, clean.size)


def assert_marks(peaks, r_s, within_ms=2):
    assert peaks.times_s == pytest.approx(r_s, abs=within_ms / 1000)


R_S = beat_times()
ECG = ecg(R_S)


@pytest.mark.parametrize("rate_hz", [100, 125, 249.89, 360, 600.615, 2000, 10_000])
@pytest.mark.parametrize("bpm", [30, 70, 140, 200])
def test_every_beat_is_marked_at_its_tip(rate_hz, bpm):
    r_s = beat_times(bpm)
    peaks = find_r_peaks(ecg(r_s, rate_hz), rate_hz)
    assert_marks(peaks, r_s)
    assert np.std(peaks.times_s - r_s) < 0.0005
    assert (peaks.polarity, peaks.unusual.any(), peaks.quality.level) == (1, False, "good")


@given(
    gain=st.sampled_from([1e-9, 1e-3, 1, 4e4, 1e12]),
    sign=st.sampled_from([1, -1]),
    offset=st.floats(-1e4, 1e4),
)
def test_gain_offset_and_polarity_change_nothing(gain, sign, offset):
    peaks = find_r_peaks(sign * gain * (ECG + offset), RATE_HZ)
    assert_marks(peaks, find_r_peaks(ECG, RATE_HZ).times_s, within_ms=0.001)
    assert peaks.polarity == sign


def test_the_mark_does_not_hop_between_r_and_s_of_equal_size():
    breathing = 1 + 0.15 * np.sin(1.5 * TIME_S)
    peaks = find_r_peaks(ecg(R_S, s_wave=0) - breathing * bells(R_S + 0.035, 0.01), RATE_HZ)
    assert_marks(peaks, R_S, within_ms=3)


def test_a_forced_polarity_marks_the_other_wave():
    peaks = find_r_peaks(ecg(R_S, s_wave=0.7), RATE_HZ, polarity=-1)
    assert_marks(peaks, R_S + 0.035)
    assert peaks.polarity == -1


@pytest.mark.parametrize("t_wave", [1.5, -1.5])
@pytest.mark.parametrize("bpm", [30, 50, 80, 130])
def test_a_t_wave_taller_than_the_r_wave_is_no_beat(bpm, t_wave):
    r_s = beat_times(bpm)
    assert_marks(find_r_peaks(ecg(r_s, t_wave=t_wave), RATE_HZ), r_s)


@pytest.mark.parametrize(("rate_hz", "width"), [(250, 1), (500, 2), (2000, 1), (2000, 12)])
@pytest.mark.parametrize("every", [1, 5])
def test_spikes_are_no_beats(rate_hz, width, every):
    samples = ecg(R_S, rate_hz)
    for time_s in R_S[:-1:every] + 0.47:
        samples[round(time_s * rate_hz) :][:width] += 6
    assert_marks(find_r_peaks(samples, rate_hz), R_S)


DISTURBED = {
    "6 bits": np.round(ECG * 12),
    "hum": ECG + np.sin(2 * np.pi * 50 * TIME_S + 1),
    "wander": ECG + 3 * np.sin(2 * np.pi * 0.3 * TIME_S),
    "settling": ECG + 20 * np.exp(-TIME_S / 0.5),
    "a knock on the electrode": ECG + 5 * (TIME_S > 5.1) * np.exp(-np.abs(TIME_S - 5.1)),
    "muscle noise": ecg(R_S, noise=0.1),
    "a fading lead": ECG * np.linspace(1, 0.2, ECG.size),
    "one lost sample on a tip": np.where(np.abs(TIME_S - R_S[4]) < 0.001, np.nan, ECG),
    "single precision": ECG.astype(np.float32),
    "integers": (1000 * ECG).astype(np.int16),
}


@pytest.mark.parametrize("name", DISTURBED)
def test_disturbances_lose_and_add_nothing(name):
    assert_marks(find_r_peaks(DISTURBED[name], RATE_HZ), R_S, within_ms=3)


def test_clipped_r_waves_are_marked_in_their_middle():
    peaks = find_r_peaks(np.minimum(ECG, 0.5), RATE_HZ)
    assert_marks(peaks, R_S)
    assert peaks.quality.reason == qrs.ECG_CLIPPED


def test_an_ecg_that_wraps_round_its_range_is_found_but_graded_poor():
    peaks = find_r_peaks((6 * ecg(R_S, 250, t_wave=0.1, noise=0.002) + 1) % 2, 250)
    assert_marks(peaks, R_S, within_ms=25)
    assert peaks.quality.reason == qrs.ECG_OVERFLOWS


@pytest.mark.parametrize("filling", [np.nan, np.inf, 0.0, 40.0])
@pytest.mark.parametrize("span_s", [(0, 3.4), (3.4, 6.0), (6.0, 10)])
def test_gaps_and_flat_stretches_hold_no_beats(filling, span_s):
    samples = np.where((span_s[0] <= TIME_S) & (span_s[1] > TIME_S), filling, ECG)
    peaks = find_r_peaks(samples, RATE_HZ)
    assert_marks(peaks, R_S[(span_s[0] > R_S) | (span_s[1] < R_S)])
    assert peaks.quality.reason == qrs.ECG_PATCHY


def test_a_lead_that_comes_off_gives_no_beats_from_then_on():
    r_s = beat_times(seconds=20)
    samples = np.r_[ecg(r_s, seconds=20), np.random.default_rng(1).normal(0, 0.2, 40 * RATE_HZ)]
    peaks = find_r_peaks(samples, RATE_HZ)
    assert peaks.times_s[: r_s.size] == pytest.approx(r_s, abs=0.002)
    assert peaks.times_s.max() < 24


@pytest.mark.parametrize("count", [0, 1, 2, 3])
def test_very_few_beats(count):
    peaks = find_r_peaks(ecg(R_S[:count], seconds=2.7), RATE_HZ)
    assert_marks(peaks, R_S[:count])
    assert peaks.quality.level == ("none", "poor", "poor", "good")[count]


NOISE = np.random.default_rng(2).normal(size=TIME_S.size)
NO_ECG = {
    "empty": np.empty(0),
    "flat": np.full(TIME_S.size, 3.3),
    "missing": np.full(TIME_S.size, np.nan),
    "noise": NOISE,
    "drift": NOISE.cumsum(),
    "flicker": np.round(0.2 * NOISE),
    "hum": np.sin(2 * np.pi * 50 * TIME_S + 1),
    "hum and noise": np.sin(2 * np.pi * 60 * TIME_S) + 0.01 * NOISE,
    "a slow wave": np.sin(2 * np.pi * TIME_S),
    "a step": (TIME_S > 5) * np.exp(-np.abs(TIME_S - 5)) + 0.001 * NOISE,
}


@pytest.mark.parametrize("name", NO_ECG)
@pytest.mark.parametrize("pulses_s", [None, R_S + 0.2])
def test_what_is_no_ecg_gives_no_peaks(name, pulses_s):
    peaks = find_r_peaks(NO_ECG[name], RATE_HZ, pulse_times_s=pulses_s)
    assert (peaks.times_s.size, peaks.polarity, peaks.quality.level) == (0, None, "none")
    assert peaks.quality.reason


@pytest.mark.parametrize("every", [2, 5])
def test_wide_ventricular_beats_are_found_and_unusual(every):
    wide = np.arange(R_S.size) % every == 1
    r_s = R_S.copy()
    r_s[wide] -= 0.3
    samples = (
        ecg(r_s[~wide], t_wave=0.1)
        - 1.5 * bells(r_s[wide], 0.03)
        + 0.5 * bells(r_s[wide] + 0.25, 0.07)
    )
    peaks = find_r_peaks(samples, RATE_HZ)
    assert_marks(peaks, r_s, within_ms=5)
    assert (peaks.unusual.tolist(), peaks.polarity) == (wide.tolist(), 1)


@pytest.mark.parametrize("pulses_s", [None, R_S + 0.2])
@pytest.mark.parametrize("noise", [0.005, 0.05])
def test_a_p_wave_with_no_complex_is_no_beat_even_with_a_pulse(pulses_s, noise):
    r_s = np.delete(R_S, 5)
    samples = ecg(r_s, noise=noise) + 0.15 * bells(R_S[5] - 0.15, 0.022)
    assert_marks(find_r_peaks(samples, RATE_HZ, pulse_times_s=pulses_s), r_s)


def test_p_waves_in_a_long_standstill_are_no_beats():
    all_s = beat_times(seconds=40)
    blocked = np.abs(all_s - 20) < 6
    samples = ecg(all_s[~blocked], seconds=40) + 0.15 * bells(
        all_s[blocked] - 0.15, 0.022, seconds=40
    )
    assert_marks(find_r_peaks(samples, RATE_HZ), all_s[~blocked])


def test_one_beat_amid_many_pulses_is_still_found():
    peaks = find_r_peaks(
        ecg(R_S[:1], seconds=1.5), RATE_HZ, pulse_times_s=np.array([0.6, 0.61, 0.62])
    )
    assert_marks(peaks, R_S[:1])


@pytest.mark.parametrize("delay_s", [0.1, 0.3, 0.7])
def test_pulses_drop_a_false_peak_and_recover_a_faint_one(delay_s):
    samples = (
        ecg(np.delete(R_S, 7), noise=0.003)
        + bells(R_S[3] + 0.45, 0.01)
        + 0.085 * bells(R_S[7] - 0.2, 0.01)
    )
    r_s = R_S - 0.2 * (np.arange(R_S.size) == 7)
    alone_s = find_r_peaks(samples, RATE_HZ).times_s
    assert np.abs(alone_s - R_S[3] - 0.45).min() < 0.01 < np.abs(alone_s - r_s[7]).min()
    assert_marks(find_r_peaks(samples, RATE_HZ, pulse_times_s=r_s + delay_s), r_s, within_ms=4)


@pytest.mark.parametrize(
    "pulses_s",
    [
        R_S[::2] + 0.2,
        np.r_[R_S[:3], R_S[7:], 4.2, np.nan] + 0.2,
        np.arange(0, 10, 0.53),
        np.empty(0),
    ],
)
def test_faulty_pulses_do_no_harm(pulses_s):
    assert_marks(find_r_peaks(ECG, RATE_HZ, pulse_times_s=pulses_s), R_S)


def test_an_uneven_rhythm_tells_which_beat_a_late_pulse_belongs_to():
    assert steady_delay_s(R_S, R_S + 1.1, (0.1, 2)) == pytest.approx(1.1)
    even_s = np.arange(12) * 0.8
    assert steady_delay_s(even_s, even_s + 1.1, (0.1, 2)) == pytest.approx(0.3)
    assert steady_delay_s(even_s, even_s + 1.1, (0.1, 2), expected_s=1.0) == pytest.approx(1.1)


def test_no_beat_is_lost_or_doubled_between_blocks(monkeypatch):
    monkeypatch.setattr(qrs, "ECG_BLOCK_S", 10)
    r_s = np.arange(0.5, 60, 0.5)
    assert_marks(find_r_peaks(ecg(r_s, seconds=60), RATE_HZ), r_s)


@given(
    samples=arrays(float, st.integers(0, 1500), elements=st.floats(-1e6, 1e6) | st.just(np.nan)),
    rate_hz=st.sampled_from([10, 50, 100, 333.3, 2000]),
)
def test_any_samples_give_ordered_peaks_inside_the_signal(samples, rate_hz):
    peaks = find_r_peaks(samples, rate_hz)
    assert (np.diff(peaks.times_s, prepend=0, append=samples.size / rate_hz + 1e-9) > 0).all()
    assert peaks.unusual.size == peaks.times_s.size
    assert peaks.quality.usable == bool(peaks.times_s.size)


@pytest.mark.parametrize(("rate_hz", "polarity"), [(0, None), (np.nan, None), (500, 2)])
def test_impossible_arguments_are_refused(rate_hz, polarity):
    with pytest.raises(InputError):
        find_r_peaks(ECG, rate_hz, polarity=polarity)
