import os
import time


def simulate(inputs, rng, customers=15):
    time.sleep(float(os.environ.get("NAP", 0)))
    wait = total = 0.0
    for _ in range(customers):
        wait = max(wait + inputs["service"].next() - inputs["gap"].next(), 0.0)
        total += wait
    return {"wait": total / customers, "tip": rng.random()}
