"""Running the solver HiGHS in a process that others may use it in too."""

import highspy


def run_highs(highs: highspy.Highs) -> None:
    """The model's status tells how it ended."""
    if highs.run() == highspy.HighsStatus.kError:
        # A thread keeps the number of threads that HiGHS first had there, as in a notebook. 0 accepts any.
        highs.setOptionValue("threads", 0)
        highs.run()
