//! "How this is calculated".

use crate::model::Passage;

pub static EXPLANATION: &[Passage] = &[
    Passage {
        title: "What is assumed",
        text: "One server. The jobs of each class arrive at random (Poisson), with independent sizes, and nobody gives up. A job is served in passes of at most one slice. Each pass pays its overhead, even when nobody else waits, and is never interrupted. The utilization ρ is the arrival rate λ times the mean service time T, overhead included; from ρ = 1 on, waits grow without limit.",
        formula: "ρ = λ·E[T]",
        source: "",
    },
    Passage {
        title: "Run to completion, and ideal sharing",
        text: "When jobs run to completion every class has the same wait W, which a few long jobs can make large. Under ideal sharing a job waits in proportion to its own size S, whatever the other sizes are.",
        formula: "E[W] = λ·E[T²] / (2(1 − ρ));  E[W] = S·ρ / (1 − ρ)",
        source: "The Pollaczek–Khinchine formula, and the processor-sharing queue",
    },
    Passage {
        title: "Priority by class",
        text: "A job of class i waits for what is left of the job in service, R, and for the classes up to its own, whose load is σ(i). If jobs are interrupted, R counts only those classes, and earlier ones also stretch the job's own service.",
        formula: "E[W] = R / ((1 − σ(i−1))·(1 − σ(i)));  R = λ·E[S²] / 2",
        source: "Cobham 1954; White and Christie 1958",
    },
    Passage {
        title: "Order by size",
        text: "A job of size x is held up only by smaller work. ρ(x) is the load of the jobs up to that size, and m(x) is λ times the mean square of a size capped at x. The formula is for the least work left first, which has the lowest mean of any order. Shortest job first has R in place of m(x)/2, and no integral. Under least served first, a job waits as if all sizes were capped at its own. A class's mean averages over its sizes.",
        formula: "E[W] = m(x) / (2(1 − ρ(x))·(1 − ρ(x−))) + ∫₀ˣ ρ(t) / (1 − ρ(t)) dt",
        source: "Phipps 1956; Schrage and Miller 1966; Schrage 1967",
    },
    Passage {
        title: "Round robin",
        text: "Before its pass i a job waits r(i) on average: for the jobs that came after it, and for those that it found and that are still there. A(j) is the share of time spent on passes number j, and c(j) is r(j) plus a full pass. These linear equations are solved for up to 65,536 passes, and a job's wait is the sum over the passes that it makes. With new jobs first, c(j) takes the wait of the next pass instead.",
        formula: "r(i) = Σ_{j<i} A(i−j)·c(j) + Σ_j A(i+j−1)·c(j)",
        source: "Fraser and Morgan 1984, equations (15) and (19); Fleming 1984, equation (2)",
    },
    Passage {
        title: "The spread of the round-robin wait",
        text: "Each round of the queue breeds the work of the next, so the wait is a sum over a branching process, whose variance is computed exactly. Beside it stands Fleming's approximation, which blends the limits L in light traffic and H in heavy traffic of the wait's k-th moment.",
        formula: "E[Wᵏ] ≈ ρ·(ρ·H + (1 − ρ)·L) / (1 − ρ)ᵏ",
        source: "Fleming 1984, Section III",
    },
    Passage {
        title: "The first wait, and short jobs",
        text: "With new jobs first, a job waits for the pass in service and for the first passes ahead of it. F(t) is the chance that this takes longer than t, G(t) the chance that the pass in service does, and X the length of a first pass. The equation is solved on a grid that is refined until six decimals stand. For a job that fits one slice this is its whole wait. It also gives the wait when jobs run to completion.",
        formula: "F(t) = G(t) + ∫₀ᵗ F(t − x)·λ·P(X > x) dx",
        source: "Doshi and Rege 1985, equation (16)",
    },
    Passage {
        title: "Past saturation",
        text: "First passes keep a steady wait for as long as they alone fit the server. The round robin behind them grows, so each later pass is served θ times as often as it otherwise would be after the one before, where θ just fills the server. The paper thins all later passes alike; its mean is shown as approximate.",
        formula: "Σ_j A(j)·θ^(j−1) = 1",
        source: "Doshi and Rege 1985, equation (16), second branch",
    },
    Passage {
        title: "Queue lengths and the cycle",
        text: "The mean lengths, and the whole law of the priority queue, are exact. The law of the round robin's length and its cycle time treat a job's later passes as unrelated. That is exact when the long jobs are exponential with one mean, and is marked approximate otherwise.",
        formula: "",
        source: "Doshi and Rege 1985, equations (20) and (29) to (32)",
    },
    Passage {
        title: "Busy periods",
        text: "A busy period, like a cycle, is some initial work U stretched by all that arrives before it is done. Its distribution comes from Kendall's identity on a grid, to four decimals.",
        formula: "mean = E[U] / (1 − ρ)",
        source: "Doshi and Rege 1985, equation (67)",
    },
];
