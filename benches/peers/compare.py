"""Times Sojourn and its peers on the same queues. `scripts/bench-peers` runs it."""

import json
import resource
import subprocess
import sys

import models

TRIES = 3
SERVICE = {"kind": "exponential", "mean": 1}
FIFO = {
    "model": "overload",
    "arrival_rate": models.LOAD,
    "service": SERVICE,
    "policies": [{"kind": "fifo"}],
}
ROUND_ROBIN = {
    "model": "time-sharing",
    "classes": [{"name": "jobs", "rate": models.LOAD, "size": SERVICE}],
    "policies": [{"kind": "round-robin", "quantum": models.QUANTUM}],
}
STAGES = ["first", "second", "third"]
TANDEM = {
    "model": "services",
    "arrival_rate": models.LOAD * models.SERVERS,
    "calls": [{"to": name} for name in STAGES],
    "services": [{"name": name, "servers": models.SERVERS, "service": SERVICE} for name in STAGES],
}


def sojourn(scenario):
    """The whole command with all its statistics, on one thread. A warm-up adds a tenth to the arrivals."""

    def run(jobs):
        simulation = {"replications": 20, "arrivals": round(jobs / 20 / 1.1)}
        output = subprocess.run(
            [sys.argv[1], "simulate", "-", "--threads", "1", "--format", "json"],
            input=json.dumps({**scenario, "simulation": simulation}).encode(),
            stdout=subprocess.PIPE,
            check=True,
        ).stdout
        rows = json.loads(output)["rows"]
        return next(row["value"] for row in rows if row["metric"] == "sojourn_mean")

    return run


def cpu_seconds():
    usages = map(resource.getrusage, [resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN])
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def measure(run, jobs):
    """Jobs a CPU second in the best of some tries, and the mean response time."""
    run(jobs // 20)  # cimba compiles its model on first use.
    times = []
    for _ in range(TRIES):
        start = cpu_seconds()
        response = run(jobs)
        times.append(cpu_seconds() - start)
    return jobs / min(times), response


def compare(title, contenders):
    print(f"\n{title}")
    print(f"{'':8} {'jobs a CPU second':>18} {'mean response':>14} {'Sojourn is':>11}")
    ours = None
    for name, run, jobs in contenders:
        speed, response = measure(run, jobs)
        ratio = f"{ours / speed:,.1f}×" if ours else ""
        ours = ours or speed
        print(f"{name:8} {speed:18,.0f} {response:14.2f} {ratio:>11}", flush=True)


exact = f"the exact mean response time is {1 / (1 - models.LOAD):.2f}"
compare(
    f"M/M/1 at load {models.LOAD}; {exact}",
    [
        ("Sojourn", sojourn(FIFO), 22_000_000),
        ("cimba", models.cimba_fifo, 2_000_000),
        ("SimPy", models.simpy_fifo, 80_000),
        ("Ciw", models.ciw_fifo, 40_000),
    ],
)
compare(
    f"The same under round robin with a quantum of {models.QUANTUM}; {exact}",
    [("Sojourn", sojourn(ROUND_ROBIN), 5_500_000), ("SimPy", models.simpy_round_robin, 30_000)],
)
compare(
    f"Three M/M/{models.SERVERS} stages in a row at that load, where a job is a whole request; the exact mean response time is 5.24",
    [("Sojourn", sojourn(TANDEM), 4_400_000), ("cimba", models.cimba_tandem, 800_000)],
)
