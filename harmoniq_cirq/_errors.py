"""Errors that the command line must know without importing Cirq."""


class BackendError(RuntimeError):
    """A backend could not run the shots. The message gives the cause and the remedy."""


class JobFailedError(BackendError):
    """A job has ended without results, so running it again spends nothing twice."""


class BrokenReplyError(JobFailedError):
    """A job has succeeded, but its results are empty or cut short."""
