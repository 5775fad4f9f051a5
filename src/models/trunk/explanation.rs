//! "How this is calculated".

use crate::model::Passage;

pub static EXPLANATION: &[Passage] = &[
    Passage {
        title: "What is assumed",
        text: "Each access line alternates between a random silence and a message, whose bytes reach the link one by one and wait in that line's own queue. The link sends packets: a header, then as many of one line's bytes as are ready, up to the packet size. With frames, a message counts as delivered when the trailer of its last frame has gone. Its delay is how much later that is than on an empty link with no overhead.",
        formula: "",
        source: "Fraser and Morgan 1984",
    },
    Passage {
        title: "Where the capacity goes",
        text: "The utilization ρ adds the headers to the data. A class sends λ messages per time unit, of L bytes each, on a link of speed s. A message pays the header h once for every packet of q bytes that it needs; E[ ] is a mean. The link saturates at the load at which ρ is 1. This is exact when messages go one at a time. In a round robin it is a little high, because a line's waiting messages can share a packet.",
        formula: "ρ = Σ λ·(E[L] + h·E[⌈L/q⌉])/s",
        source: "Fraser and Morgan 1984, (33)",
    },
    Passage {
        title: "The approximate delays",
        text: "Without frames, hysteresis or slow lines, the link is nearly a server that shares its time between messages that arrive whole and at random. The mean delays of that server are exact, and are shown here as approximations. They run high near saturation, most of all for a round robin with few lines.",
        formula: "",
        source: "Fraser and Morgan 1984, Appendix, (15) to (19)",
    },
    Passage {
        title: "The simulation",
        text: "Everything else has no formula, and is simulated packet by packet. As in the paper, each replication starts with silent lines and ends when the link next has nothing to send. Lines that are slower than the link first get a warm-up, long enough for their longest messages. One that is still busy after twice its planned length is cut off, and a class whose backlog has kept growing is reported as unbounded.",
        formula: "",
        source: "",
    },
];
