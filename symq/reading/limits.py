"""The limits on what is read. They keep every refusal quick."""

MAX_LENGTH = 2000  # Characters in one formula.
MAX_DEPTH = 20  # Brackets, signs and powers inside one another.
MAX_NAME_LENGTH = 30
MAX_ARGUMENTS = 12  # Of min and max, which compare every pair.
MAX_DIGITS = 1000  # Of a number, or of either part of a fraction.
MAX_DEGREE = 100  # In the names, as in (n+1)^100.
MAX_LATENT_DIGITS = 100_000  # Of the number that algebra may split off a power, as 2^5000 off 2^(n+5000).
MAX_KENDALL_LENGTH = 200
MAX_KENDALL_NUMBER = 10**9
MAX_PHASES = 8  # Of a hyperexponential or phase-type law.
MAX_CLASSES = 9
MAX_FILE_BYTES = 20_000_000
MAX_STATIONS = 500
MAX_SYMBOLIC_STATIONS = 12  # Where the routing holds letters.
MAX_NOTE_TOKENS = 20_000  # Of one formula in a document, with its macros expanded.
MAX_NOTE_DEPTH = 40
MAX_EXPANSIONS = 2000  # Of macros, in one formula.
MAX_LOADED_FILES = 200
