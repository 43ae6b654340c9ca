# Everything in this process, for debugging.
name: serial
cpus: null
address: null
