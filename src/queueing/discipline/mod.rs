//! The policies of a queue: whom a free server takes, and who is dropped. Each has a file, and a row in
//! the table here.

mod adaptive;
mod codel;
mod in_order;
mod limit;
mod rules;
mod timeout;

pub use adaptive::Adaptive;
pub use codel::Codel;
pub use in_order::InOrder;
pub use timeout::Timeout;

use crate::input::{Kind, Node, Result, Shape};
pub use rules::{Discipline, Order};

/// Each row is a type, and its kinds with the function that reads each, given the station's servers.
macro_rules! disciplines {
    ($($name:ident: $($kind:path => $read:expr),+;)*) => {
        /// It is an enum, not a `dyn Discipline`, so that a station's loop stays inlined.
        #[derive(Clone, Copy, Debug)]
        #[repr(u8)]
        pub enum AnyDiscipline {
            $($name($name)),*
        }

        /// The shape of one policy.
        pub static POLICY: Shape = Shape::Tagged(KINDS);
        const KINDS: &[Kind] = &[$($($kind),+),*];

        impl AnyDiscipline {
            fn read(policy: &Node, servers: usize) -> Result<Self> {
                $($(if policy.kind() == $kind.key {
                    let read: fn(&Node, usize) -> Result<$name> = $read;
                    return read(policy, servers).map(Self::$name);
                })+)*
                unreachable!("the check admits only these kinds")
            }
        }

        impl Discipline for AnyDiscipline {
            #[inline(always)]
            fn order(&self, now: f64) -> Order {
                match self { $(Self::$name(own) => own.order(now)),* }
            }

            #[inline(always)]
            fn timeout(&mut self, now: f64, is_first: bool) -> f64 {
                match self { $(Self::$name(own) => own.timeout(now, is_first)),* }
            }

            #[inline(always)]
            fn pushes_out(&self) -> bool {
                match self { $(Self::$name(own) => own.pushes_out()),* }
            }

            #[inline(always)]
            fn sheds(&mut self, now: f64, wait: f64) -> bool {
                match self { $(Self::$name(own) => own.sheds(now, wait)),* }
            }

            fn restart_clock(&mut self, now: f64) {
                match self { $(Self::$name(own) => own.restart_clock(now)),* }
            }

            fn longest_wait(&self) -> Option<f64> {
                match self { $(Self::$name(own) => own.longest_wait()),* }
            }
        }
    };
}

disciplines! {
    InOrder:
        in_order::FIFO => |_, _| Ok(InOrder::plain(Order::Oldest)),
        in_order::LIFO => |_, _| Ok(InOrder::plain(Order::Newest)),
        in_order::FIFO_BLOCKING => |_, _| Ok(InOrder::plain(Order::Oldest)),
        in_order::FIFO_PUSHOUT => |_, _| Ok(InOrder::pushout(Order::Oldest)),
        in_order::LIFO_PUSHOUT => |_, _| Ok(InOrder::pushout(Order::Newest));
    Timeout:
        timeout::FIFO => |policy, servers| Timeout::read(policy, servers, Order::Oldest),
        timeout::LIFO => |policy, servers| Timeout::read(policy, servers, Order::Newest);
    Codel:
        codel::KIND => |policy, _| Codel::read(policy);
    Adaptive:
        adaptive::TIMEOUT => |policy, _| Adaptive::read(policy, Order::Oldest),
        adaptive::LIFO => |policy, _| Adaptive::read(policy, Order::Newest);
}

/// A discipline and a limit on the queue.
#[derive(Clone, Copy, Debug)]
pub struct Policy {
    pub discipline: AnyDiscipline,
    /// The most jobs present, those in service included.
    pub capacity: Option<usize>,
}

impl Policy {
    /// Reads a value of the shape [`POLICY`], for a station with these `servers`.
    pub fn read(policy: &Node, servers: usize) -> Result<Self> {
        Ok(Self {
            discipline: AnyDiscipline::read(policy, servers)?,
            capacity: limit::read(policy, "", servers)?,
        })
    }

    /// The order of service while the queue is not congested.
    pub fn usual_order(&self) -> Order {
        self.discipline.order(0.0)
    }

    /// Whether it never drops a job.
    pub fn is_unlimited(&self) -> bool {
        self.capacity.is_none() && self.discipline.longest_wait().is_none()
    }
}
