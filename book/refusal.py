class Refusal(Exception):
    """The rules say no. Raised before anything has changed."""

    def __init__(self, reason: str, message: str) -> None:
        super().__init__(message)
        self.reason = reason
        self.message = message
