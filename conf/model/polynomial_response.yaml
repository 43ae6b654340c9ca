# A polynomial in x plus an error that common random numbers correlate across points. No inputs. Output: y.
x: 0.0                    # one of points
points: [-1.0, 0.0, 1.0]
coefficients: [0.0, 1.0]  # lowest power first
sd: [1.0, 1.818, 0.182]   # of the error at each point
correlation: 0.9          # between the responses at any two points
errors: normal            # or lognormal: exp(Z), standardised
