# G/G/s queue started with customers present. Inputs: interarrival, service.
# Output: the series number_in_system, as each arrival finds it.
servers: 1
initial: 0.0  # customers at time 0; moved to the nearest whole number that is not negative
length: 200   # arrivals
