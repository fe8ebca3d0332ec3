"""The exit statuses of the command."""

BAD_INPUT = 2
NOT_CONVERGED = 3
INTERRUPTED = 130  # as a shell reports SIGINT
PIPE_CLOSED = 141  # as a shell reports SIGPIPE
