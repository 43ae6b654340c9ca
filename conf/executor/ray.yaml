# Ray tasks, on a local Ray that the command starts and stops, or on the cluster at `address`.
name: ray
cpus: null  # null takes all that the machine allows
address: null
