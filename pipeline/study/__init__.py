"""A study: its settings checked and resolved, with its model, data and truth, ready to send to a worker."""
