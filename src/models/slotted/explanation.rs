//! "How this is calculated".

use crate::model::Passage;

pub static EXPLANATION: &[Passage] = &[
    Passage {
        title: "What is assumed",
        text: "Time passes in slots, and a slot serves one message: a random high-priority one if there is any, else a random normal one. A served message may need another slot, as after a failed transmission. Each slot's arrivals are independent of all others. When the queue empties, the idle timer starts. If it runs out, the server sleeps for whole cycles until it wakes to find a message; an arrival never cuts a cycle short.",
        formula: "",
        source: "Sakai, Takahashi and Hasegawa 1998",
    },
    Passage {
        title: "Time awake and asleep",
        text: "The server is busy for the share ρ of all slots, the load, whatever the timer. The rest is split in the ratio of the idle slots awake, n, to those asleep, s, between two busy spells. Here a is the chance that a slot brings nothing, C is the idle timer, V the sleep cycle and E[ ] a mean.",
        formula: "n = (1 − E[a^C])/(1 − a),  s = E[a^C]·E[V]/(1 − E[a^V]),  asleep = (1 − ρ)·s/(n + s)",
        source: "",
    },
    Passage {
        title: "Mean wait",
        text: "A high-priority message waits for the rest of a sleep cycle, m, for the work that it finds, w, and for its share of the batch that it came with, b. ρ is its class's load. The mean is the same as under first come, first served. A normal message also waits for every high-priority one that arrives meanwhile.",
        formula: "wait = (m + w)/(1 − ρ) + b,  m = asleep·E[V(V − 1)]/(2·E[V])",
        source: "Sakai, Takahashi and Hasegawa 1998, Remark",
    },
    Passage {
        title: "Spread, percentiles and tails",
        text: "Under random order a message's wait depends on how many rivals it has. The generating function J, in which z marks the time and x the rivals, obeys a differential equation whose terms p, q and U follow from the traffic and the timers. Its power series gives the moments. Solving it around a circle and integrating along that gives each probability to within 1e-7.",
        formula: "p·J + q·∂J/∂x = U",
        source: "Derived for Sojourn; compare Sakai, Takahashi and Hasegawa 1998, (4.9)",
    },
    Passage {
        title: "The simulation",
        text: "A simulator that uses none of these formulas plays the rules slot by slot, and jumps over stretches in which nothing happens. Independent replications give its confidence intervals.",
        formula: "",
        source: "",
    },
];
