"""One file for each kind of input. sim/inputs/contract.py says what each offers."""
