# One server, started with customers present. Inputs: interarrival, service.
# Output: the series number_in_system, whose mean is the time average up to the last of `length` completions.
initial: 0.0  # customers at time 0; moved to the nearest whole number that is not negative
length: 200   # completions
