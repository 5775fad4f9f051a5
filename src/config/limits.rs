//! The limits that a real system is given.

use std::net::{Ipv4Addr, SocketAddrV4};

use crate::{queueing::balancer::Balancer, report::format::figure};

const USUAL_NAME: &str = "app";
const LONGEST_NAME: usize = 40;
const USUAL_PORT: u16 = 8080;

/// A queue that serves the oldest first and turns newcomers away, as all these systems do.
#[derive(Clone, Copy)]
pub struct Limits {
    pub servers: usize,
    pub waiting_places: Option<usize>,
    /// The longest wait, in milliseconds.
    pub timeout: Option<f64>,
}

impl Limits {
    pub fn in_words(self) -> String {
        let waiting = self.waiting_in_words(1);
        format!(
            "It serves {} at a time, and {waiting}. Every limit is for one process.",
            self.servers
        )
    }

    /// Who may wait for any of these `replicas`, as a clause.
    pub fn waiting_in_words(self, replicas: usize) -> String {
        let waiting = match self.waiting_places {
            None => "any number may wait".to_owned(),
            Some(0) => "none may wait".to_owned(),
            Some(places) => format!("{} may wait", places as u64 * replicas as u64),
        };
        let longest =
            self.timeout.map_or(String::new(), |time| format!(", for up to {} ms", figure(time)));
        waiting + &longest
    }
}

/// The servers behind a proxy, each of which has the [`Limits`].
pub struct Backend {
    /// Of letters, digits and hyphens only.
    pub name: String,
    pub replicas: usize,
    /// There is none where one pool of servers is modelled, however many processes hold them.
    pub balancer: Option<Balancer>,
}

impl Backend {
    pub fn one_pool() -> Self {
        Self { name: USUAL_NAME.to_owned(), replicas: 1, balancer: None }
    }

    pub fn fleet(service: &str, replicas: usize, balancer: Balancer) -> Self {
        let words = service.split(|c: char| !c.is_ascii_alphanumeric());
        let mut name = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-");
        name.truncate(LONGEST_NAME);
        // nginx would take a name of digits for an address.
        if !name.starts_with(char::is_alphabetic) {
            name.insert_str(0, USUAL_NAME);
        }
        Self { name, replicas, balancer: Some(balancer) }
    }

    /// The balancer, if it has a choice to make.
    pub fn choice(&self) -> Option<Balancer> {
        self.balancer.filter(|_| self.replicas > 1)
    }

    /// A stand-in for each replica's address.
    pub fn addresses(&self) -> impl Iterator<Item = SocketAddrV4> {
        let hosts = (Ipv4Addr::LOCALHOST.to_bits()..).take(self.replicas);
        hosts.map(|host| SocketAddrV4::new(Ipv4Addr::from_bits(host), USUAL_PORT))
    }

    /// What to do with the lines that have those addresses.
    pub fn advice(&self, servers: usize) -> String {
        match self.balancer {
            Some(_) => "Put in each replica's address.".to_owned(),
            None => format!(
                "Put in your server's address. With several servers, their limits must add up to {servers}."
            ),
        }
    }
}
