# The exact expected series of an M/M/s transient_queue with arrival rate 1. No inputs. Output: number_in_system.
servers: 1
load: 0.9     # of each server
initial: 0.0  # customers at time 0; moved to the nearest whole number that is not negative
length: 200   # arrivals
