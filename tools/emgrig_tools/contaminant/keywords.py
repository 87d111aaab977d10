"""Keywords for contaminating a recording, and for the `contaminant` firmware."""

from robot.api import logger
from robot.api.deco import keyword, library

from emgrig.checks.amounts import least_share_percent
from emgrig.errors import CheckError
from emgrig.keywords.base import Time, current_rig, from_argument
from emgrig.keywords.failures import waveform_on_failure
from emgrig.signals.contaminate import contaminate
from emgrig.signals.front_end import FrontEnd
from emgrig.signals.pin import Feed
from emgrig.signals.read import open_recording
from emgrig.units import parse_quantity
from emgrig_tools.contaminant import checks
from emgrig_tools.contaminant.reference.bands import SAMPLE_HZ


@library(scope="GLOBAL")
class Contaminant:
    """Import ``emgrig.keywords.EmgRig`` too. Any firmware can be fed a contaminated recording."""

    @keyword
    def feed_contaminated_recording(
        self,
        recording: str,
        contaminant: str,
        snr: str,
        *,
        rest_from: Time | None = None,
        rest_to: Time | None = None,
        source: str | None = None,
        source_channel: str | None = None,
        source_rate: str | None = None,
        mains: str = "50 Hz",
        seed: int = 0,
        channel: str | None = None,
        gain: float | None = None,
        by: Feed = "time",
        front_end: FrontEnd | None = None,
        rate: str | None = None,
        unit: str | None = None,
        gaps: str | None = None,
        to: Time | None = None,
        **start: Time,
    ) -> None:
        """As ``Feed Recording``, with ``white``, ``mains``, ``motion`` or ``ecg`` added.

        ``snr`` is the power of the resting muscle over the contaminant's. Rest lies between ``rest_from`` and
        ``rest_to``, or is what is labelled so, or else the quietest fifth. ``source`` is a recorded ECG or
        electrode motion; the ECG has a shipped default, and the motion one that ``emgrig fetch`` gets.
        ``from`` and ``to`` cut a part out of the result.

        | Feed Contaminated Recording | bursts | mains | -20 dB | mains=60 Hz |
        """
        clean = open_recording(recording, rate, unit, gaps).channel(channel)
        signal = contaminate(
            clean.resampled(max(clean.rate_hz, SAMPLE_HZ)),
            contaminant,
            parse_quantity(snr, {"dB": 1.0}, "an SNR"),
            rest=None if rest_from is rest_to is None else (rest_from or 0, rest_to or clean.duration_s),
            source=open_recording(source, source_rate).channel(source_channel) if source else None,
            mains_hz=parse_quantity(mains, {"Hz": 1.0}, "a frequency"),
            seed=seed,
        )
        current_rig().feed(signal.between(from_argument(start) or 0, to), gain, by, front_end)

    @keyword
    def get_contaminants(self) -> list[str]:
        """The class of each vote that the firmware has sent."""
        return [vote.name for vote in checks.votes_of(current_rig().run)]

    @keyword
    def contaminant_should_be(
        self, name: str, *, at_least: str = "100 %", to: Time | None = None, **start: Time
    ) -> None:
        """``clean`` or a contaminant, in ``at_least`` so many of the votes between ``from`` and ``to``.

        | Contaminant Should Be | ecg | from=1 s | at_least=95 % |
        """
        with waveform_on_failure(rig := current_rig()):
            share = checks.contaminant_is(rig.run, name, from_argument(start), to, at_least)
        logger.info(f"{share:.1f} % of the votes were {name}.")

    @keyword
    def contaminants_should_match_the_reference(self) -> None:
        """Each filtered sample, window score and vote is what Python makes of the same ADC results."""
        logger.info(f"{checks.matches_reference(current_rig().run)} votes are equal.")

    @keyword
    def windows_judged_should_be_at_least(self, share: str) -> None:
        """A model in the background skips the windows that it has no time for."""
        judged = checks.judged_percent(current_rig().run)
        logger.info(message := f"{judged:.1f} % of the windows were judged.")
        if judged < (least := least_share_percent(share)):
            raise CheckError(f"{message} At least {least:g} % should have been.")
