//! "How this is calculated".

use crate::model::Passage;

pub static EXPLANATION: &[Passage] = &[
    Passage {
        title: "The system",
        text: "Requests arrive at random, at a steady rate λ, and share one queue. A job that has started is never interrupted. The load ρ is the work that arrives as a share of what the c servers can do, with S the service time. Above 100% some jobs can never be served, and the policy decides which. Waits and response times are those of the jobs that are served.",
        formula: "ρ = λ·E[S] / c",
        source: "Doshi and Heffes 1986, Section II",
    },
    Passage {
        title: "Useful work",
        text: "The server cannot tell that a client has given up, so it may work for nothing. A served job is useful if its wait W is within its patience or, with a deadline, if wait and service together are.",
        formula: "useful work = throughput × P(W ≤ patience)",
        source: "Doshi and Heffes 1986, Section III",
    },
    Passage {
        title: "How many are served",
        text: "With one server, the share a of served jobs that did not wait fixes the share of all arrivals that are served, whatever the policy. A timeout that matches a capacity is the one with the same a, so that the two policies differ only in who waits how long.",
        formula: "share served = 1 / (ρ + a)",
        source: "",
    },
    Passage {
        title: "Exponential service times",
        text: "Each policy's wait is then a sum of exponential terms or stages, good to six digits or more. Under newest first, a waiting job waits out one busy period: the job in service and all that arrive meanwhile. Several busy servers act as one that is c times as fast, and Erlang's B formula tells how often all are busy. For oldest first with a timeout T and one server of rate μ, the density of the wait is:",
        formula: "f(t) = a·λ·exp(−(μ − λ)·t) for 0 < t ≤ T",
        source: "Doshi and Heffes 1986, Sections II-A to II-E",
    },
    Passage {
        title: "Other service times",
        text: "With one server, the wait follows from one curve for each order. Z, for oldest first, balances how often the backlog rises and falls through each level. V, for newest first, is the chance that a queue started empty is empty at time t, with Y the work that arrives by then. Both are computed on a grid, which is refined until a figure moves by less than 0.01%. Waits under a capacity are mostly left to the simulation.",
        formula: "Z(t) = 1 + λ·∫₀ᵗ Z(t − y)·P(S > y) dy,   V(t) = E[max(0, 1 − Y/t)]",
        source: "Level crossing, and Takács's ballot theorem",
    },
    Passage {
        title: "Adaptive policies, retries and bursts",
        text: "These have no formula, so they are simulated. CoDel is the variant in the folly library. An attempt fails when it is dropped or its deadline passes; in the second case it stays in the queue, which is how retries can keep a server busy with useless work long after a burst.",
        formula: "",
        source: "Maurer 2015, Fail at Scale",
    },
    Passage {
        title: "The simulation",
        text: "Every policy sees the same arrivals and service times. Each replication starts empty, lets a warm-up pass and then measures; the spread between replications gives the intervals. Figures that never settle, such as the wait in an overloaded queue without a limit, are left out.",
        formula: "",
        source: "",
    },
];
