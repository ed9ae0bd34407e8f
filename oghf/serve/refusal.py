"""An `InputError` with the HTTP status that fits it better than 422."""

from oghf.errors import InputError


class Refusal(InputError):
    def __init__(self, status: int, message: str, headers: dict[str, str] | None = None) -> None:
        super().__init__(message)
        self.status, self.headers = status, headers or {}
