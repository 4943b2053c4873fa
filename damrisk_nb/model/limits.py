"""Sizes past which input is refused. Each is well above real use."""

ROWS = 20_000
TREE_DEPTH = 60
TREE_NODES = 5_000
MODES = 1_000
COMPONENTS = 1_000
BINS = 10_000
RECORD_LENGTH = 10_000
REALIZATIONS = 1_000_000
MODE_REALIZATIONS = 20_000_000  # modes times realizations, whose results are all kept
MODE_LOADS = 1_000_000  # modes times the different loads in a component's tables; every mode is read at them all
STATE_OUTCOMES = 4_096  # joint outcomes of the discrete states that are enumerated together
CONTINUOUS_STATES = 2  # in one component
HYPOTHESIS_OUTCOMES = 256  # joint outcomes of a study's hypotheses
GATE_PARTS = 1_000  # of an at-least gate, with their repeats
VARIABLES = 30  # in a formula or a limit state
EXPRESSION_LENGTH = 1_000  # characters
EXPRESSION_DEPTH = 40  # brackets, signs and powers within each other
NESTING = 2 * TREE_DEPTH + 30  # levels of brackets in a file

# Correlation below zero, or a matrix, costs an integral in several dimensions at every load.
MODES_ENUMERATED = 10  # joint or competing
MODES_CORRELATED = 30  # common cause under a matrix
COMPONENTS_CORRELATED = 100
