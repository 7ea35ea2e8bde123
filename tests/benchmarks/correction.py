"""From a correction to saved, recomputed and repainted results in Review."""

import numpy as np

from device.simulator import simulate
from tests.benchmarks.timing import open_window, report, review, times_ms

BAR_MS = 33


def measure(workspace, editor, application):
    def nudge(turn):
        editor.nudge(1 if turn % 4 < 2 else -1)

    def refit(turn):
        editor.place("femoral", "end", editor.time_s("femoral", "end") + 0.001 * (-1) ** turn)

    def remove_or_add(turn):
        editor.add_beat_at(beat_s) if turn % 2 else editor.remove_beat()

    editor.choose(3, "carotid")
    beat_s = editor.beat_s
    works = {
        "nudge a foot": nudge,
        "refit a line": refit,
        "leave out or restore": lambda _: editor.toggle_beat(),
        "remove or add an R peak": remove_or_add,
    }
    for name, work in works.items():
        workspace.set_corrections(())
        taken_ms = times_ms(lambda turn, work=work: (work(turn), application.processEvents()), 40)
        yield name, np.median(taken_ms), np.percentile(taken_ms, 95)


def main():
    from PySide6.QtWidgets import QApplication

    with open_window() as window:
        for seconds in (10, 300):
            editor = review(window, simulate(seconds=seconds)).editor
            for name, median_ms, slow_ms in measure(
                window.workspace, editor, QApplication.instance()
            ):
                figure = f"{median_ms:.1f} ms; 95% within {slow_ms:.1f}"
                report(f"{seconds} s, {name}", figure, f"{BAR_MS} ms", median_ms <= BAR_MS)


if __name__ == "__main__":
    main()
