"""How a command ends."""

CHECK_FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130
INTERRUPTED_MESSAGE = "interrupted; earlier output is unchanged"
