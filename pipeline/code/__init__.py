"""The user's own code: finding it, fingerprinting it, shipping it and running it apart."""
