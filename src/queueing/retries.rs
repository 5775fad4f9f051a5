//! When a client tries again: attempts, backoff, a deadline for all of them, and a budget or a throttle.

use crate::{
    distribution::{DISTRIBUTION, Distribution, Random, Sampler},
    input::{Field, Node, Number, Result, Shape, Unit},
};

const MOST_ATTEMPTS: f64 = 100.0;
/// Ten tenths of a token are one, although their sum in binary is not.
const MARGIN: f64 = 1e-9;

const RATIO: Shape = Shape::Number(Number::between(0.0, 1e6));
const TOKENS: Shape = Shape::Number(Number::between(0.0, 1e15));

const BUDGET: Shape = Shape::Object(&[
    Field::new("ratio", "Retries per request", &RATIO, "0.1")
        .help("The tokens that each new request adds; a retry takes one."),
    Field::new("tokens", "Reserve", &TOKENS, "10")
        .unit(Unit::Count("tokens"))
        .help("The most tokens that can be saved up."),
    Field::new("refill", "Retries always allowed", &Shape::NON_NEGATIVE, "0.1")
        .unit(Unit::Rate)
        .help("The tokens gained per time unit, so that light traffic can retry too.")
        .optional(),
]);

const THROTTLE: Shape = Shape::Object(&[
    Field::new("tokens", "Tokens", &TOKENS, "10")
        .unit(Unit::Count("tokens"))
        .help("Each failed attempt takes one. Retries stop when half or fewer are left."),
    Field::new("ratio", "Tokens per success", &RATIO, "0.1").help("What each success gives back."),
]);

static SHAPE: Shape = Shape::Object(&[
    Field::new(
        "attempts",
        "Attempts at most",
        &Shape::Number(Number::whole(1.0, MOST_ATTEMPTS).because("it counts the first attempt")),
        "3",
    )
    .unit(Unit::Count("attempts"))
    .help("How often a client tries, the first time included."),
    Field::new("backoff", "Backoff", &DISTRIBUTION, r#"{"kind": "constant", "value": 0}"#)
        .unit(Unit::Time)
        .help("How long a client pauses before its first retry.")
        .defaulted(),
    Field::new(
        "multiplier",
        "Backoff multiplier",
        &Shape::Number(Number::between(1e-3, 100.0)),
        "1",
    )
    .unit(Unit::Plain)
    .help("Each later pause is this many times as long.")
    .defaulted(),
    Field::new("max_backoff", "Longest backoff", &Shape::NON_NEGATIVE, "50")
        .unit(Unit::Time)
        .help("No pause is longer than this.")
        .optional()
        .advanced(),
    Field::new("within", "Deadline for all attempts", &Shape::POSITIVE, "50")
        .unit(Unit::Time)
        .help("The client gives up this long after the request's start, as with gRPC's deadline.")
        .optional()
        .advanced(),
    Field::new("budget", "Retry budget", &BUDGET, r#"{"ratio": 0.1, "tokens": 10}"#)
        .unit(Unit::Plain)
        .help("Limits the retries of all clients together to a share of their requests.")
        .optional(),
    Field::new("throttle", "Retry throttle", &THROTTLE, r#"{"tokens": 10, "ratio": 0.1}"#)
        .unit(Unit::Plain)
        .help("gRPC's rule: stops retrying while too many attempts fail.")
        .instead_of("budget")
        .optional(),
]);

pub const RETRIES: Field = Field::new("retries", "Retries", &SHAPE, r#"{"attempts": 3}"#)
    .help("Clients try again when they are dropped or their deadline passes.")
    .optional();

#[derive(Clone, Debug)]
pub struct Retries {
    pub attempts: u32,
    backoff: Distribution,
    multiplier: f64,
    max_backoff: f64,
    /// The time for all attempts, from the request's start. It may be infinite.
    pub within: f64,
    allowance: Allowance,
}

/// What limits the retries of all clients together. `tokens` is the most that can be held.
#[derive(Clone, Copy, Debug)]
enum Allowance {
    Unlimited,
    Budget { tokens: f64, per_request: f64, per_time: f64 },
    Throttle { tokens: f64, per_success: f64 },
}

impl Retries {
    /// Those of a client that tries once.
    pub fn none() -> Self {
        Self {
            attempts: 1,
            backoff: Distribution::constant(0.0),
            multiplier: 1.0,
            max_backoff: f64::INFINITY,
            within: f64::INFINITY,
            allowance: Allowance::Unlimited,
        }
    }

    pub fn read(retries: &Node) -> Result<Self> {
        let number_or =
            |object: &Node, key, usual| object.find(key).map_or(usual, |node| node.number());
        let allowance = match (retries.find("budget"), retries.find("throttle")) {
            (Some(budget), _) => Allowance::Budget {
                tokens: budget.get("tokens").number(),
                per_request: budget.get("ratio").number(),
                per_time: number_or(&budget, "refill", 0.0),
            },
            (None, Some(throttle)) => Allowance::Throttle {
                tokens: throttle.get("tokens").number(),
                per_success: throttle.get("ratio").number(),
            },
            (None, None) => Allowance::Unlimited,
        };
        Ok(Self {
            attempts: retries.get("attempts").whole() as u32,
            backoff: Distribution::read(&retries.get("backoff"))?,
            multiplier: retries.get("multiplier").number(),
            max_backoff: number_or(retries, "max_backoff", f64::INFINITY),
            within: number_or(retries, "within", f64::INFINITY),
            allowance,
        })
    }

    /// Roughly the longest time from a request's start to its last attempt's, if each takes `attempt_time`.
    pub fn longest_span(&self, attempt_time: f64) -> f64 {
        let first = self.backoff.tail_inverse(0.05).max(self.backoff.mean());
        let pause = |retry: u32| (first * self.multiplier.powi(retry as i32)).min(self.max_backoff);
        (0..self.attempts - 1)
            .map(|retry| attempt_time + pause(retry))
            .sum::<f64>()
            .min(self.within)
    }

    /// Whether time is sure to pass before a request that fails at once has failed for good.
    pub fn always_pauses(&self) -> bool {
        matches!(self.allowance, Allowance::Unlimited)
            && self.within.is_infinite()
            && self.longest_span(0.0) > 0.0
    }
}

/// The retries of all clients of one call, in one replication.
pub struct Retrier {
    rules: Retries,
    backoff: Sampler,
    tokens: f64,
    /// When `tokens` was last brought up to date.
    counted_at: f64,
}

impl Retrier {
    pub fn new(rules: &Retries) -> Self {
        let tokens = match rules.allowance {
            Allowance::Unlimited => 0.0,
            Allowance::Budget { tokens, .. } | Allowance::Throttle { tokens, .. } => tokens,
        };
        Self { rules: rules.clone(), backoff: rules.backoff.sampler(), tokens, counted_at: 0.0 }
    }

    /// The time at which a request that began at `since` is given up.
    pub fn gives_up_at(&self, since: f64) -> f64 {
        since + self.rules.within
    }

    /// The retries that it has saved up. A throttle stops at half its tokens.
    pub fn spare(&self) -> f64 {
        match self.rules.allowance {
            Allowance::Unlimited => 0.0,
            Allowance::Budget { .. } => self.tokens,
            Allowance::Throttle { tokens, .. } => (self.tokens - tokens / 2.0).max(0.0),
        }
    }

    /// Whether it must be told of each success, when it happens.
    pub fn counts_successes(&self) -> bool {
        matches!(self.rules.allowance, Allowance::Throttle { .. })
    }

    fn refill(&mut self, now: f64, requests: f64) {
        if let Allowance::Budget { tokens, per_request, per_time } = self.rules.allowance {
            let gained = requests * per_request + (now - self.counted_at) * per_time;
            (self.tokens, self.counted_at) = ((self.tokens + gained).min(tokens), now);
        }
    }

    /// A new request makes its first attempt.
    pub fn request(&mut self, now: f64) {
        self.refill(now, 1.0);
    }

    pub fn succeed(&mut self) {
        if let Allowance::Throttle { tokens, per_success } = self.rules.allowance {
            self.tokens = (self.tokens + per_success).min(tokens);
        }
    }

    /// The `attempt`, counted from 1, of a request that began at `since` fails. Gives the time of the next.
    pub fn fail(&mut self, attempt: u32, since: f64, now: f64, random: &mut Random) -> Option<f64> {
        self.refill(now, 0.0);
        let is_allowed = match self.rules.allowance {
            Allowance::Unlimited => true,
            Allowance::Budget { .. } => self.tokens >= 1.0 - MARGIN,
            Allowance::Throttle { tokens, .. } => {
                self.tokens = (self.tokens - 1.0).max(0.0);
                self.tokens > tokens / 2.0 + MARGIN
            }
        };
        if !is_allowed || attempt >= self.rules.attempts {
            return None;
        }
        let pause = self.backoff.sample(random) * self.rules.multiplier.powi(attempt as i32 - 1);
        let next = now + pause.min(self.rules.max_backoff);
        if next >= self.gives_up_at(since) {
            return None;
        }
        if let Allowance::Budget { .. } = self.rules.allowance {
            self.tokens -= 1.0;
        }
        Some(next)
    }

    /// Moves the origin of time to `now`.
    pub fn restart_clock(&mut self, now: f64) {
        self.counted_at -= now;
    }
}
