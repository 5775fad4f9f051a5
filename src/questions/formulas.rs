//! A textbook queue's formulas in MathML, with its numbers put in.

use crate::report::format::significant;

pub struct Queue {
    pub arrival_cv: f64,
    pub service_cv: f64,
    pub servers: usize,
    pub capacity: Option<usize>,
    pub arrival_rate: f64,
    pub service_rate: f64,
}

impl Queue {
    pub fn load(&self) -> f64 {
        self.arrival_rate / (self.servers as f64 * self.service_rate)
    }
}

/// The figures that the formulas come to.
pub struct Solved {
    pub empty: Option<f64>,
    pub waiting: f64,
    pub wait: f64,
    pub present: f64,
    /// The rate of the arrivals that are not turned away.
    pub admitted: f64,
}

/// Words between spaces, as MathML: a word is a number, an operator, a symbol or, from `<` on, markup.
fn row(words: &str) -> String {
    let word = |word: &str| match word.chars().next() {
        Some('<') => word.to_owned(),
        Some('0'..='9') => format!("<mn>{word}</mn>"),
        // Markup may hold no space, since spaces part the words.
        Some('(' | ')') => format!("<mo\tstretchy=\"false\">{word}</mo>"),
        Some('=' | '+' | '−' | '×' | '!' | '[' | ']') => format!("<mo>{word}</mo>"),
        _ => match word.split_once('_') {
            Some((base, index)) => format!("<msub>{}{}</msub>", row(base), row(index)),
            None => format!("<mi>{word}</mi>"),
        },
    };
    format!("<mrow>{}</mrow>", words.split(' ').map(word).collect::<String>())
}

fn over(above: &str, below: &str) -> String {
    format!("<mfrac>{}{}</mfrac>", row(above), row(below))
}

fn power(base: &str, exponent: &str) -> String {
    format!("<msup>{}{}</msup>", row(base), row(exponent))
}

fn sum(from: &str, to: &str) -> String {
    format!("<munderover><mo>∑</mo>{}{}</munderover>", row(from), row(to))
}

pub fn of(queue: &Queue, solved: &Solved, digits: usize) -> Vec<String> {
    let show = |number: f64| significant(number, digits, true).replace([' ', '\u{a0}'], "");
    let [lambda, mu, rho, offered, cv] = [
        queue.arrival_rate,
        queue.service_rate,
        queue.load(),
        queue.arrival_rate / queue.service_rate,
        queue.service_cv,
    ]
    .map(show);
    let [waiting, wait, present, admitted] =
        [solved.waiting, solved.wait, solved.present, solved.admitted].map(show);
    let servers = queue.servers.to_string();
    let empty = show(solved.empty.unwrap_or(0.0));
    let mut lines = vec![format!(
        "ρ = {} = {} = {rho}",
        over("λ", "c μ"),
        over(&lambda, &format!("{servers} × {mu}"))
    )];

    let below_servers = format!("{} {}", sum("n = 0", "c − 1"), over(&power("a", "n"), "n !"));
    let offered_line = format!("a = {} = {offered}", over("λ", "μ"));
    match (queue.arrival_cv == 1.0, queue.service_cv == 1.0, queue.servers, queue.capacity) {
        (true, true, 1, None) => lines.extend([
            format!("P_n = ( 1 − ρ ) {}", power("ρ", "n")),
            format!(
                "L_q = {} = {} = {waiting}",
                over(&power("ρ", "2"), "1 − ρ"),
                over(&power(&rho, "2"), &format!("1 − {rho}"))
            ),
        ]),
        (true, false, 1, None) => {
            let khinchine = |rho: &str, cv: &str| {
                over(
                    &format!("{} ( 1 + {} )", power(rho, "2"), power(cv, "2")),
                    &format!("2 ( 1 − {rho} )"),
                )
            };
            lines.push(format!(
                "L_q = {} = {} = {waiting}",
                khinchine("ρ", "cv"),
                khinchine(&rho, &cv)
            ));
        }
        (true, true, _, None) => {
            let all_busy = over(&power("a", "c"), "c ! ( 1 − ρ )");
            let erlang = |empty: &str, offered: &str, servers: &str, rho: &str| {
                over(
                    &format!("{empty} × {} × {rho}", power(offered, servers)),
                    &format!("{servers} ! {}", power(&format!("( 1 − {rho} )"), "2")),
                )
            };
            lines.extend([
                offered_line,
                format!(
                    "P_0 = {} = {empty}",
                    power(&format!("[ {below_servers} + {all_busy} ]"), "− 1")
                ),
                format!(
                    "L_q = {} = {} = {waiting}",
                    erlang("P_0", "a", "c", "ρ"),
                    erlang(&empty, &offered, &servers, &rho)
                ),
            ]);
        }
        (true, is_exponential, _, Some(capacity))
            if is_exponential || capacity == queue.servers =>
        {
            let queued = format!(
                "{} {} {}",
                over(&power("a", "c"), "c !"),
                sum("n = c", "K"),
                power("ρ", "n − c")
            );
            lines.extend([
                offered_line,
                format!(
                    "P_0 = {} = {empty}",
                    power(&format!("[ {below_servers} + {queued} ]"), "− 1")
                ),
                format!("L_q = {} ( n − c ) P_n = {waiting}", sum("n = c", &capacity.to_string())),
                format!("λ_eff = λ ( 1 − P_K ) = {admitted}"),
            ]);
        }
        _ => {}
    }
    let rate = if queue.capacity.is_some() { "λ_eff" } else { "λ" };
    lines.extend([
        format!("W_q = {} = {} = {wait}", over("L_q", rate), over(&waiting, &admitted)),
        format!("L = L_q + {} = {waiting} + {} = {present}", over(rate, "μ"), over(&admitted, &mu)),
    ]);
    lines.iter().map(|line| format!(r#"<math display="block">{}</math>"#, row(line))).collect()
}
