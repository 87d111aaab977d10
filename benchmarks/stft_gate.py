"""The STFT gate's accuracy before and after its calibration on the device, read off the DAC."""

from emgrig import Board, checks
from emgrig.signals.generate import ARTIFACTS
from emgrig.signals.mixing import alternating_stream, join
from emgrig.signals.read import open_recording
from emgrig.signals.recording import Channel
from emgrig_tools.gate.link.client import GateLink

CALIBRATED_ON = 2
ANY_SHARE = 1e-9


def score(board: Board, stream: Channel) -> str:
    board.feed(stream)
    run = board.run(stream.duration_s + 0.01)
    passed = checks.drive_is_on(run, stream.labels, at_least_percent=ANY_SHARE)
    stopped = [
        checks.drive_is_off(run, stream.labels, kind, at_least_percent=ANY_SHARE) for kind in ARTIFACTS
    ]
    kinds = ", ".join(f"{kind} {share:.0f}" for kind, share in zip(ARTIFACTS, stopped, strict=True))
    return (
        f"contractions passed {passed:.1f} %, artifacts stopped {sum(stopped) / len(stopped):.1f} % ({kinds})"
    )


def main() -> None:
    contractions = open_recording("fatigue").channel().labelled("contraction")
    stream = alternating_stream(contractions[CALIBRATED_ON:], pairs=50)
    for percent in (20, 15):
        with Board("gate", "builtin", settings={"model": "stft", "stft_percent": percent}) as board:
            print(f"stft_percent={percent}, generic:", score(board, stream))
            board.feed(join(contractions[:CALIBRATED_ON]))
            GateLink(board).calibrate()
            print(f"stft_percent={percent}, calibrated:", score(board, stream))


if __name__ == "__main__":
    main()
