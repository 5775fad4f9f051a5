//! A checked `trunk` scenario.

use super::lengths;
use crate::{
    distribution::Distribution,
    input::{Node, Result},
    queueing::{
        classes::Traffic,
        passes::{PassOrder, Schedule, Slicing},
    },
    report::format::percent,
    simulation::Run,
};

/// A load at least this high counts as 1.
pub const FULL_LOAD: f64 = 1.0 - 1e-12;

#[derive(Clone, Debug)]
pub struct Trunk {
    /// Bytes per time unit.
    pub speed: f64,
    pub classes: Vec<Class>,
    pub policies: Vec<Policy>,
    /// The same traffic as jobs that arrive whole, with sizes not rounded; none if a size is always 0.
    pub unrounded: Option<Traffic>,
}

#[derive(Clone, Debug)]
pub struct Class {
    pub name: String,
    /// Messages per byte time, over all its lines.
    pub rate: f64,
    /// In bytes, before rounding.
    pub size: Distribution,
    /// In bytes, after rounding.
    pub mean_length: f64,
    pub lines: u32,
    /// The byte times that one byte takes on an access line.
    pub byte_spacing: f64,
}

#[derive(Clone, Debug)]
pub struct Policy {
    pub order: PassOrder,
    /// In bytes.
    pub schedule: Schedule,
    pub hysteresis: Hysteresis,
    pub framing: Option<Framing>,
    /// The same policy for such jobs, without frames or hysteresis.
    pub unframed: Slicing,
}

/// When a channel with no byte ready stays in the round robin for one more turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hysteresis {
    Off,
    Always,
    /// Unless it has just sent a priority packet that was not full.
    FullPacket,
}

#[derive(Clone, Copy, Debug)]
pub struct Framing {
    /// Whether a frame with a priority packet closes as soon as no other waits.
    pub sorted: bool,
    pub priority_limit: f64,
    pub limit: f64,
    pub trailer: f64,
}

impl Class {
    fn read(node: &Node, speed: f64) -> Result<Self> {
        let size = Distribution::read(&node.get("size"))?;
        Ok(Self {
            name: node.get("name").text().to_owned(),
            rate: node.get("rate").number() / speed,
            mean_length: lengths::mean_length(&size),
            size,
            lines: node.get("lines").whole() as u32,
            byte_spacing: node.find("access_speed").map_or(1.0, |access| speed / access.number()),
        })
    }

    /// How many of its lines are in the middle of a message, on average.
    pub fn busy_lines(&self) -> f64 {
        self.rate * self.mean_length * self.byte_spacing
    }

    fn check_lines(&self, node: &Node) -> Result<()> {
        let occupancy = self.busy_lines() / f64::from(self.lines);
        if occupancy < FULL_LOAD {
            return Ok(());
        }
        Err(node.find("access_speed").unwrap_or_else(|| node.get("lines")).but(format!(
            "then the access lines cannot carry the class's load: each would be busy {} of the time; raise lines or access_speed",
            percent(occupancy)
        )))
    }
}

impl Hysteresis {
    fn read(node: Node) -> Result<Self> {
        match node.text() {
            "off" => Ok(Self::Off),
            "always" => Ok(Self::Always),
            "full-packet" => Ok(Self::FullPacket),
            _ => Err(node.but("there is no such hysteresis")),
        }
    }
}

impl Policy {
    fn read(node: &Node, speed: f64) -> Result<Self> {
        let framing = node.find("framing").map(|framing| Framing {
            sorted: framing.kind() == "sorted",
            priority_limit: framing.get("priority_limit").number(),
            limit: framing.get("limit").number(),
            trailer: framing.get("overhead").number(),
        });
        let order = PassOrder::read(node)?;
        let schedule = Schedule::read(node);
        // Packets that go back to back, cost nothing and close no frame are one packet.
        let packets = order.takes_turns() || schedule.has_overhead() || framing.is_some();
        Ok(Self {
            order,
            schedule: if packets { schedule } else { Schedule::whole(0.0) },
            hysteresis: node.find("hysteresis").map_or(Ok(Hysteresis::Off), Hysteresis::read)?,
            framing,
            unframed: Slicing::read(node, speed)?,
        })
    }
}

impl Trunk {
    pub fn read(scenario: &Node) -> Result<Self> {
        let speed = scenario.get("speed").number();
        let nodes = scenario.get("classes").items();
        let policies = scenario.get("policies").items();
        let mut trunk = Self {
            speed,
            classes: nodes.iter().map(|class| Class::read(class, speed)).collect::<Result<_>>()?,
            policies: policies
                .iter()
                .map(|policy| Policy::read(policy, speed))
                .collect::<Result<_>>()?,
            unrounded: Traffic::read(scenario).ok(),
        };
        if let Some(load) = scenario.find("load") {
            let factor = load.number() / trunk.load();
            trunk.classes.iter_mut().for_each(|class| class.rate *= factor);
        }
        trunk.classes.iter().zip(&nodes).try_for_each(|(class, node)| class.check_lines(node))?;
        Ok(trunk)
    }

    pub fn load(&self) -> f64 {
        self.classes.iter().map(|class| class.rate * class.mean_length).sum()
    }

    pub fn mean_job_time(&self) -> f64 {
        self.load() / self.rate() / self.speed
    }

    /// Messages per byte time.
    pub fn rate(&self) -> f64 {
        self.classes.iter().map(|class| class.rate).sum()
    }

    /// The byte times that a replication measures.
    pub fn horizon(&self, run: &Run) -> f64 {
        run.settings.arrivals as f64 / self.rate()
    }

    /// The load of packet overhead, if every message had packets of its own and filled them.
    pub fn overhead_load(&self, policy: &Policy) -> f64 {
        let of_class =
            |class: &Class| class.rate * lengths::mean_overhead(&class.size, &policy.schedule);
        self.classes.iter().map(of_class).sum()
    }
}
