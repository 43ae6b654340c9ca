"""The M/M/1 queue in cimba, as a baseline. Importing this needs cimba."""

import cimba

LOAD, CUSTOMERS = 0.7, 11_000


class Queue(cimba.Model):
    interarrival: cimba.Input[float] = cimba.inputs.dist.exponential(mean=1 / LOAD)
    service: cimba.Input[float] = cimba.inputs.dist.exponential(mean=1.0)
    waiting: cimba.Store[float]
    time_in_system: cimba.Output[float]

    @cimba.process
    def source(self) -> None:
        for _ in range(CUSTOMERS):
            cimba.hold(self.interarrival.next())
            self.waiting.put(cimba.now())

    @cimba.process
    def server(self) -> None:
        total = 0.0
        for _ in range(CUSTOMERS):
            arrival = self.waiting.get()
            cimba.hold(self.service.next())
            total += cimba.now() - arrival
        self.time_in_system = total / CUSTOMERS


def mean_time(runs: int) -> float:
    """The mean time in system over `runs` runs on one core."""
    model = Queue()
    results = cimba.Experiment(model, replications=runs).run(workers=1, on_failure="raise")
    return float(results[model].time_in_system.values.mean())
