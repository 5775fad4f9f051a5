"""Queues with Poisson arrivals and exponential service of mean 1, in each peer.

Each function simulates about `jobs` jobs and returns their mean response time. That is all the
peers are asked to measure.
"""

import random

import cimba
import ciw
import simpy

LOAD = 0.8
QUANTUM = 0.25
# The servers at each of three stages in a row.
SERVERS = 4


def ciw_fifo(jobs):
    ciw.seed(1)
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(LOAD)],
        service_distributions=[ciw.dists.Exponential(1)],
        number_of_servers=[1],
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time(jobs / LOAD)
    records = simulation.get_all_records()
    return sum(record.exit_date - record.arrival_date for record in records) / len(records)


def simpy_fifo(jobs):
    return simpy_round_robin(jobs, quantum=float("inf"))


def simpy_round_robin(jobs, quantum=QUANTUM):
    draws = random.Random(1)
    environment = simpy.Environment()
    server = simpy.Resource(environment)
    responses = []

    def job(work):
        arrival = environment.now
        while work > 0:
            with server.request() as turn:
                yield turn
                yield environment.timeout(min(work, quantum))
            work -= quantum
        responses.append(environment.now - arrival)

    def source():
        for _ in range(jobs):
            yield environment.timeout(draws.expovariate(LOAD))
            environment.process(job(draws.expovariate(1)))

    environment.process(source())
    environment.run()
    return sum(responses) / len(responses)


class CimbaQueue(cimba.Model):
    gap: cimba.Input[float] = cimba.inputs.dist.exponential(mean=1 / LOAD)
    work: cimba.Input[float] = cimba.inputs.dist.exponential(mean=1)
    waiting: cimba.Container
    mean_waiting: cimba.Output[float]

    @cimba.process
    def source(self):
        while True:
            cimba.hold(self.gap.next())
            self.waiting.put(1)

    @cimba.process
    def serve(self):
        while True:
            self.waiting.get(1)
            cimba.hold(self.work.next())

    @cimba.on_end
    def conclude(self):
        self.mean_waiting = self.waiting.mean_level()


def cimba_fifo(jobs):
    model = CimbaQueue()
    window = cimba.Window(warmup=0, duration=jobs / LOAD)
    results = cimba.Experiment(model, replications=1, window=window, seed=1).run()
    # Little's law turns the mean number waiting into the mean wait.
    return cimba.analysis.summary(results[model].mean_waiting).mean[0] / LOAD + 1


class CimbaTandem(cimba.Model):
    gap: cimba.Input[float] = cimba.inputs.dist.exponential(mean=1 / (LOAD * SERVERS))
    work: cimba.Input[float] = cimba.inputs.dist.exponential(mean=1)
    first: cimba.Container
    second: cimba.Container
    third: cimba.Container
    mean_waiting: cimba.Output[float]

    @cimba.process
    def source(self):
        while True:
            cimba.hold(self.gap.next())
            self.first.put(1)

    @cimba.process(copies=SERVERS)
    def serve_first(self):
        while True:
            self.first.get(1)
            cimba.hold(self.work.next())
            self.second.put(1)

    @cimba.process(copies=SERVERS)
    def serve_second(self):
        while True:
            self.second.get(1)
            cimba.hold(self.work.next())
            self.third.put(1)

    @cimba.process(copies=SERVERS)
    def serve_third(self):
        while True:
            self.third.get(1)
            cimba.hold(self.work.next())

    @cimba.on_end
    def conclude(self):
        self.mean_waiting = self.first.mean_level() + self.second.mean_level() + self.third.mean_level()


def cimba_tandem(requests):
    model, rate = CimbaTandem(), LOAD * SERVERS
    window = cimba.Window(warmup=0, duration=requests / rate)
    results = cimba.Experiment(model, replications=1, window=window, seed=1).run()
    return cimba.analysis.summary(results[model].mean_waiting).mean[0] / rate + 3
