//! "How this is calculated".

use crate::model::Passage;

pub static EXPLANATION: &[Passage] = &[
    Passage {
        title: "The system",
        text: "Each service is a fleet of replicas behind a balancer, and each replica has servers and a queue. A job waits, does its own work, makes its calls and replies. A request brings a service V jobs, which multiply down the calls. With own work S, r replicas and c servers in each, the service is full at the arrival rate below. The load is the arrival rate as a share of the lowest such rate.",
        formula: "saturation rate = r·c / (V·E[S])",
        source: "",
    },
    Passage {
        title: "Open networks",
        text: "With Poisson traffic, exponential work, plain queues, random balancing and calls made one after another, each replica behaves as if it stood alone with its share of the jobs. Its mean wait W follows from Erlang's C formula, with ρ its load. The mean response time adds up waits, work and network delays along the calls.",
        formula: "W = C(c, ρ)·E[S] / (c·(1 − ρ))",
        source: "Jackson 1957",
    },
    Passage {
        title: "Closed networks",
        text: "With N users who each wait for their reply, the same replicas are independent but for having to hold N jobs in all. G(n) adds up the weights of all ways to place n jobs. It is found by convolution, in a form that never subtracts, so it stays exact near saturation.",
        formula: "requests per time unit = G(N − 1) / G(N)",
        source: "Gordon and Newell 1967; Buzen 1973",
    },
    Passage {
        title: "Servers that share a CPU",
        text: "With n jobs on a replica's CPU, they get C(n) done together: the lesser of n and its cores, or the measured curve below, with contention σ and coherency κ. A replica is full when its servers or its CPU are, whichever comes first. With exponential work that is all on the CPU, the means stay exact. Event loops and CPU limits are simulated, and a second, shorter run without the limits shows what they cost.",
        formula: "C(n) = n / (1 + σ·(n − 1) + κ·n·(n − 1))",
        source: "Gunther 1993",
    },
    Passage {
        title: "One fleet",
        text: "A random balancer splits Poisson traffic into independent Poisson streams. One service alone is then several copies of a single queue, with exact percentiles, limits and timeouts wherever that queue has them.",
        formula: "",
        source: "",
    },
    Passage {
        title: "Timeouts, retries and wasted work",
        text: "A caller that gives up leaves its job where it is, and the job's own calls go on. Work for a caller who has left is wasted, unless the service skips unwanted jobs. Each layer retries for itself, so with a attempts in each of d layers one request can bring the last service this many jobs:",
        formula: "aᵈ",
        source: "",
    },
    Passage {
        title: "The simulation",
        text: "Other balancers, held servers, parallel calls, timeouts, hedges, breakers and faults have no formula, so they are simulated. Every variant sees the same requests, and gives the same job the same work. Where calls are retried, a second run stalls all servers for a while, to see whether the system comes back.",
        formula: "",
        source: "Bronson et al. 2021",
    },
];
