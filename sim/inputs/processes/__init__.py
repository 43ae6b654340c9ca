"""The numerics of inputs that are not independent and identically distributed, and the checks that find them."""
