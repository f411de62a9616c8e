"""Simulated recordings with a planted truth, one kind a study.

In a null case the movements and the events are the same, but the signals hold nothing of them.
"""

from collections.abc import Callable, Sequence
from pathlib import Path

import mne
import numpy as np

from bci.arrays import Floats
from bci.clock import STEP_RATE, steps
from bci.electrodes import site_directions
from bci.errors import BciError, InputError
from bci.files import refuse_existing
from bci.formats.details import SIMULATED
from bci.simulation.head import CAP, patch, site
from bci.studies.filtering import zero_phase
from bci.studies.settings import check_study

REACH_SENSORS = ("CP3", "C1", "FCZ")
"""They follow the hand's x, y and z."""
DRAWING_SENSORS = ("MEG 005", "MEG 012")
"""They follow the pen's velocity in x and y."""
ROTATION = 60.0
SPEEDS = tuple(np.arange(1, 8) / 2)
_LEAD_SECONDS = 0.06
_RHYTHM_RATE = 200


def reach_example(
    seed: int = 0, null: bool = False, trials: int = 80, cap: Sequence[str] = CAP
) -> mne.io.RawArray:
    """22 cm reaches from the centre to eight corners, and back."""
    random = np.random.default_rng(seed)
    corners = np.array(np.meshgrid(*[[-1, 1]] * 3)).reshape(3, -1).T * 22 / np.sqrt(3)
    strokes, onsets = [np.zeros((STEP_RATE, 3))], []
    for corner in random.choice(corners, trials):
        onsets.append(sum(map(len, strokes)) / STEP_RATE)
        strokes.append(np.outer(_out_and_back(random, 1.1), corner * random.normal(1, 0.03)))
    hand = np.vstack(strokes)
    eeg = _background(site_directions(cap), STEP_RATE, len(hand), random)
    if not null:
        eeg[:, [cap.index(name) for name in REACH_SENSORS]] += 1.5 * _early(hand)
    eyes = 20 * random.standard_normal((len(hand), 2))
    channels = {"eeg": (cap, eeg), "eog": (("HEOG", "VEOG"), eyes)}
    raw = _raw(STEP_RATE, **channels, misc=(("hand_x", "hand_y", "hand_z"), hand))
    return raw.set_annotations(mne.Annotations(onsets, 0, "target"))


def drawing_example(
    seed: int = 0, null: bool = False, trials: int = 36, sensors: int = 80
) -> mne.io.RawArray:
    """MEG during centre-out drawing, with the errors of `planted_errors` and a heartbeat."""
    random = np.random.default_rng(seed)
    strokes, events = [np.zeros(STEP_RATE, dtype=complex)], []
    for phase, errors in planted_errors(trials).items():
        events.append((sum(map(len, strokes)) / STEP_RATE, phase))
        for error in errors + random.normal(0, 3, len(errors)):
            target = random.choice([45, 135, 225, 315])
            events.append((sum(map(len, strokes)) / STEP_RATE, f"target/{target}"))
            way = _out_and_back(random, 0.8)
            outwards = np.arange(len(way)) <= way.argmax()
            bend = error * (1 - way**3) * outwards
            strokes.append(5 * way * np.exp(1j * np.radians(target + bend)))
    pen = np.concatenate(strokes).view(float).reshape(-1, 2)
    helmet = _helmet(sensors)
    names = [f"MEG {number:03}" for number in range(1, sensors + 1)]
    meg = _background(helmet, STEP_RATE, len(pen), random)
    heart = np.exp(20 * (np.cos(np.cumsum(random.normal(0.07, 0.02, len(pen)))) - 1))
    meg += 60 * np.outer(heart, helmet[:, 0] - helmet[:, 1])
    if not null:
        velocity = _early(np.diff(pen, axis=0, prepend=0) * STEP_RATE)
        meg[:, [names.index(name) for name in DRAWING_SENSORS]] += 2 * velocity
    raw = _raw(
        STEP_RATE,
        mag=(names, meg),
        ecg=(["ECG"], 500 * heart[:, None]),
        misc=(("pen_x", "pen_y"), pen),
    )
    for channel, outwards in zip(raw.info["chs"], helmet, strict=False):
        across = np.linalg.svd(outwards[None])[2][1]
        channel["loc"] = np.r_[0.12 * outwards, across, np.cross(outwards, across), outwards]
    onsets, texts = zip(*events, strict=True)
    return raw.set_annotations(mne.Annotations(onsets, 0, texts))


def planted_errors(trials: int) -> dict[str, Floats]:
    """Each trial's initial directional error, as a subject adapts to `ROTATION` and back."""
    share = np.arange(trials) / trials
    return {
        "pre": np.zeros(trials),
        "early": ROTATION * np.exp(-share),
        "late": 0.1 * ROTATION * np.exp(-share),
        "post": -0.9 * ROTATION * np.exp(-share[: max(6, trials * 5 // 9)]),
    }


def rhythm_example(
    seed: int = 0, null: bool = False, trials: int = 84, cap: Sequence[str] = CAP
) -> mne.io.RawArray:
    """Imagined clenching. The rhythms fall with speed, and more opposite the hand."""
    random = np.random.default_rng(seed)
    onsets = 2 + np.cumsum(random.uniform(3, 4, trials))
    times = np.arange(int((onsets[-1] + 4) * _RHYTHM_RATE)) / _RHYTHM_RATE
    hands = random.permutation(np.resize(["left", "right"], trials))
    speeds = random.permutation(np.resize(SPEEDS, trials))
    sites = site_directions(cap)
    eeg = _background(sites, _RHYTHM_RATE, len(times), random)
    for name, opposite in (("C3", "right"), ("C4", "left")):
        power = np.ones(len(times))
        for onset, hand, speed in zip(onsets, hands, speeds, strict=True):
            fall = 0.14 * speed + (0.45 if hand == opposite else 0)
            power[(times > onset) & (times < onset + 2)] = 1 if null else 1 - fall
        size = np.sqrt(zero_phase(power, 3, _RHYTHM_RATE).clip(0))
        for hz, microvolts in ((10, 25), (22, 14)):
            phase = np.cumsum(random.normal(2 * np.pi * hz / _RHYTHM_RATE, 0.08, len(times)))
            eeg += np.outer(microvolts * size * np.sin(phase), patch(sites, site(name), 0.25))
    eyes, muscle = 5 * random.standard_normal((2, len(times), 1))
    for onset in onsets[::20]:
        eyes[:, 0] += 400 * np.exp(-(((times - onset - 1) / 0.08) ** 2))
    raw = _raw(_RHYTHM_RATE, eeg=(cap, eeg), eog=(["VEOG"], eyes), emg=(["EMG"], muscle))
    texts = [f"{hand}/{speed:g}" for hand, speed in zip(hands, speeds, strict=True)]
    return raw.set_annotations(mne.Annotations(onsets, 2, texts))


_EXAMPLES: dict[str, tuple[Callable[[int, bool], mne.io.RawArray], str]] = {
    "reach": (reach_example, "CP3, C1 and FCZ follow the hand's x, y and z."),
    "kinematics": (reach_example, "CP3, C1 and FCZ follow the hand's x, y and z."),
    "drawing": (drawing_example, "MEG 005 and MEG 012 follow the pen's velocity."),
    "rhythm": (rhythm_example, "The rhythms at C3 and C4 fall with speed, most opposite the hand."),
}


def write_example(study: str, path: Path, seed: int, null: bool) -> str:
    """Saves a FIF file, and says what was planted in it."""
    check_study(study)
    if path.suffix != ".fif":
        raise InputError(f"An example is a FIF file, so {path} must end in .fif.")
    refuse_existing(path)
    generate, planted = _EXAMPLES[study]
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        generate(seed, null).save(path, verbose="critical")
    except OSError as error:
        raise BciError(f"Cannot write {path}: {error.strerror}. Choose another place.") from error
    return "The signals hold nothing of the movement." if null else planted


def _background(sites: Floats, rate: float, samples: int, random: np.random.Generator) -> Floats:
    """1/f noise of 14 µV that is alike at nearby sensors, wherever they are, and offsets."""
    hz = np.maximum(np.fft.rfftfreq(samples, 1 / rate), 0.05)[:, None]
    white = random.standard_normal((samples, len(sites)))
    pink = np.fft.irfft(np.fft.rfft(white, axis=0) / np.sqrt(hz), samples, axis=0)
    angles = np.arccos(np.clip(sites @ sites.T, -1, 1))
    mixed = pink @ np.linalg.cholesky(np.exp(-angles / 0.7)).T
    return np.asarray(14 * mixed / mixed.std() + random.normal(0, 300, len(sites)))


def _early(values: Floats) -> Floats:
    """The brain is ahead of the hand."""
    return np.roll(values, -steps(_LEAD_SECONDS), axis=0)


def _out_and_back(random: np.random.Generator, seconds: float) -> Floats:
    """From 0 to 1 and back with the least jerk, with pauses before, between and after."""
    share = np.linspace(0, 1, steps(seconds * random.uniform(0.8, 1.2)))
    out = share**3 * (10 - 15 * share + 6 * share**2)
    before, between, after = (np.zeros(steps(each)) for each in random.uniform(0.3, 0.7, 3))
    return np.concatenate((before, out, 1 + between, 1 - out, after))


def _helmet(sensors: int) -> Floats:
    """Unit vectors, spread evenly from the vertex to just below the equator."""
    height = np.linspace(0.99, -0.1, sensors)
    around = np.sqrt(1 - height**2) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * np.arange(sensors))
    return np.column_stack((around.real, around.imag, height))


def _raw(rate: float, **channels: tuple[Sequence[str], Floats]) -> mne.io.RawArray:
    """By type, the names and the samples: µV, tens of fT, or cm."""
    units = {"misc": 1.0, "mag": 1e-14}
    names = [name for own, _ in channels.values() for name in own]
    types = [kind for kind, (own, _) in channels.items() for _ in own]
    values = np.hstack([each * units.get(kind, 1e-6) for kind, (_, each) in channels.items()])
    info = mne.create_info(names, rate, types)
    info["description"] = SIMULATED
    return mne.io.RawArray(values.T, info, verbose="critical")
