# G/G/s/K queue, first in first out. Inputs: interarrival, service. Output: time_in_system.
servers: 1
capacity: null    # the most customers in the system, those in service included; null for no limit
customers: 10000  # arrivals counted after the warm-up; the output averages over those admitted
warmup: 1000      # arrivals before counting starts
