"""The one family of errors that the package raises on purpose."""


class SymbolicBathError(Exception):
    """Base of every deliberate error. The message names the place and the cause."""


class InputError(SymbolicBathError, ValueError):
    """The input is malformed, or not of the kind that the function takes."""


class LimitError(SymbolicBathError):
    """The input is past a documented limit of size, nesting or time, which the message names."""


class UnsupportedError(SymbolicBathError):
    """The input makes sense, but no exact method here applies to it."""
