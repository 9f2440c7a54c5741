"""The two ways in which a proof can end badly."""


class NotProved(Exception):
    """A claim was not shown. The message says which, and why."""


class Refuted(NotProved):
    """A claim is false, and the message has values that show it."""
