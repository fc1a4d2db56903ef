"""The ways in which an analysis declines to give a number."""


class StudyError(ValueError):
    """The study cannot be analysed as written. The message names the place, the cause and the remedy."""


class ConvergenceError(RuntimeError):
    """A search or a solver did not reach a result that can be trusted."""


class NoBoundary(ConvergenceError):
    """No failing state was found, so the limit state has no index."""


class AlwaysFails(ConvergenceError):
    """No safe state was found, so the limit state has no index."""
