"""The limits on what is read. Each is far above real use, and input past one is refused at once."""

FILE_BYTES = 5_000_000  # one file, and a manuscript with all that it includes
FORMULA_LENGTH = 200_000  # characters of a line, or tokens of a display
NESTING = 60  # brackets inside brackets
TREE_DEPTH = 200  # operations inside operations
DIGITS = 1000  # of a number as written
NUMBER_BITS = 100_000  # of a number as computed
EXPONENT = 10_000  # also the product of nested exponents
INDEX = 10_000
RANGE = 10_000  # terms of a sum or product, and cases of a claim
MATRIX = 12  # rows
SITES = 100
CASES = 1000  # definitions of one name
DEFINITION_DEPTH = 250  # definitions inside definitions
STEPS = 1_000_000  # operations in one claim, once its sums and definitions are written out
EXPANSION_ORDER = 40  # successive orders that a series may keep
SERIES_TERMS = 400  # terms of one series, which may have several of one order
BREAKPOINTS = 24  # kinks and jumps of one function
SIGN_CASES = 200  # into which the open signs of side conditions may split one claim
BRANCHES = 400  # steps in solving the constraints, beyond one for each
FIELD_EQUATIONS = 300  # equations of fields, with all the derivatives that a claim needs
MACRO_DEPTH = 50  # macros inside macros
MACRO_TOKENS = 30_000  # that one use of a macro may expand to
MACRO_GROWTH = 20  # tokens that all macros together may add, for each character of the source
INPUT_DEPTH = 15  # files inside files
INPUT_FILES = 1000
CLAIM_SECONDS = 120.0  # for one claim at one N, unless the run has a time limit of its own
