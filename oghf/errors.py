"""The one error that users are meant to see."""


class InputError(ValueError):
    """A file or value that cannot be used. The message names it, and the cause."""


class InputWarning(UserWarning):
    """The input was read, but its user should know something about it. The message is one line."""
