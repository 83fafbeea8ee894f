"""The errors that are raised on purpose. Any other exception is reported as a fault in the plugin."""

from .exceptions import ErrorDomain


class BstError(Exception):
    """The base of the API's errors. `reason` becomes the error's code. A `temporary` fetch or track is retried."""

    domain = ErrorDomain.PLUGIN
    # The handle of the engine's error, if a callback failed. The engine reports that error unless the plugin catches
    # it.
    engine_error: int | None = None

    def __init__(
        self, message: str, *, detail: str | None = None, reason: object = None, temporary: bool = False
    ) -> None:
        super().__init__(message)
        self.detail = detail
        self.reason = reason
        self.temporary = temporary


class PluginError(BstError):
    pass


class ImplError(BstError):
    """A plugin lacks a method that it must have."""

    domain = ErrorDomain.IMPL


class LoadError(BstError):
    """A value in the project's YAML is wrong."""

    domain = ErrorDomain.LOAD

    def __init__(self, message: str, reason: object = None, *, detail: str | None = None) -> None:
        super().__init__(message, detail=detail, reason=reason)


class SandboxError(BstError):
    domain = ErrorDomain.SANDBOX
