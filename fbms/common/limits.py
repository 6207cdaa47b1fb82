"""The limits on what a client can ask, all set above real use. Fields' limits are in `engine.fields`."""

ID_CHARACTERS = 80
FIRM_CODE_CHARACTERS = 12
MESSAGE_BYTES = 2 << 20
COMMANDS_PER_REQUEST = 1_000
COMMANDS_PER_USER_PER_SECOND = 20_000
COMMANDS_WAITING_PER_FIRM = 10_000
REQUESTS_WAITING_PER_LANE = 5_000
REQUESTS_IN_FLIGHT_PER_SOCKET = 200
SOCKETS_PER_USER = 128
CLASSES_PER_SOCKET = 256
SIGN_IN_FAILURES = 5
SIGN_IN_LOCKOUT_MINUTES = 15
TOKEN_DAYS = 30
LONGEST_TOKEN_DAYS = 366
UPLOAD_BYTES = 64 << 20
SERIES_PER_LADDER = 5_000
MEMBERS_PER_IMPORT = 5_000
PASSWORDS_PER_IMPORT = 500

# An order that has waited this long is not traded: its sender's view of the market has gone stale.
TOO_OLD_SECONDS = 5
ANSWER_SECONDS = 7
# A service that acts on many classes waits a second longer for each hundred.
CLASSES_A_SECOND = 100
