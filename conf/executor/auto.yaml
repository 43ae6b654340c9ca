# Work starts at once on two cores, and a private Ray takes the others if the rest is worth its start.
name: auto
cpus: null  # null takes all that the machine allows
address: null  # a Ray cluster to use from the start
