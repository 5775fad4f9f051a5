use std::{cell::Cell, rc::Rc};

use super::*;

const KEEPER: usize = 0;
const READER: usize = 3;

struct Named(&'static str, Lane, Rc<Cell<bool>>);

impl Task for Named {
    fn lane(&self) -> Lane {
        self.1
    }

    fn is_cancelled(&self) -> bool {
        self.2.get()
    }
}

#[derive(Default)]
struct Orders(Vec<String>);

impl Workers<Named> for Orders {
    fn start(&mut self, slot: usize, _: Role) -> bool {
        self.0.push(format!("start {slot}"));
        true
    }

    fn send(&mut self, slot: usize, task: &Named) {
        self.0.push(format!("{} to {slot}", task.0));
    }

    fn stop(&mut self, slot: usize) {
        self.0.push(format!("stop {slot}"));
    }

    fn give_up(&mut self, task: Named, loss: Loss) {
        self.0.push(format!("{} {loss:?}", task.0));
    }
}

/// A scheduler with two general workers, on a clock that moves only when it is told to.
struct Bench {
    scheduler: Scheduler<Named>,
    orders: Orders,
    now: f64,
    alarm: Option<f64>,
}

impl Bench {
    fn new() -> Self {
        Self { scheduler: Scheduler::new(2), orders: Orders::default(), now: 0.0, alarm: None }
    }

    fn with_all_started() -> Self {
        let mut bench = Self::new();
        (0..READER).for_each(|slot| _ = bench.scheduler.freed(slot, 0.0));
        bench
    }

    fn submit(&mut self, name: &'static str, lane: Lane) -> Rc<Cell<bool>> {
        let cancelled = Rc::new(Cell::new(false));
        self.scheduler.submit(Named(name, lane, cancelled.clone()), self.now);
        cancelled
    }

    fn orders(&mut self) -> String {
        self.alarm = self.scheduler.advance(self.now, &mut self.orders);
        std::mem::take(&mut self.orders.0).join(", ")
    }

    fn free(&mut self, slot: usize) -> String {
        self.scheduler.freed(slot, self.now);
        self.orders()
    }

    fn crash(&mut self, slot: usize) -> String {
        self.scheduler.crashed(slot, &mut self.orders);
        self.orders()
    }

    fn sleep_until_alarm(&mut self) -> (f64, String) {
        self.now = self.alarm.expect("an alarm is set");
        (self.now, self.orders())
    }
}

#[test]
fn workers_start_only_for_work_and_get_it_once_they_are_ready() {
    let mut bench = Bench::new();
    assert_eq!(bench.orders(), "");
    bench.submit("run", Lane::Replication);
    bench.submit("file", Lane::File);
    assert_eq!(bench.orders(), "start 1, start 3");
    assert_eq!(bench.free(READER), "file to 3");
    assert_eq!(bench.free(1), "run to 1");
    assert_eq!(bench.scheduler.task_of(1).unwrap().0, "run");
}

#[test]
fn urgent_lanes_go_first_and_the_keeper_takes_no_replication() {
    let mut bench = Bench::with_all_started();
    bench.submit("sketch", Lane::Background);
    bench.submit("run", Lane::Replication);
    bench.submit("search", Lane::Asked);
    assert_eq!(bench.orders(), "search to 1, run to 2");
    bench.submit("gather", Lane::Keeper);
    bench.submit("curve", Lane::Prompt);
    assert_eq!(bench.orders(), "gather to 0");
    assert_eq!(bench.free(2), "curve to 2");
}

#[test]
fn other_work_waits_until_the_first_figures_are_painted() {
    let mut bench = Bench::with_all_started();
    bench.submit("means", Lane::First);
    bench.submit("run", Lane::Replication);
    assert_eq!(bench.orders(), "means to 0");
    assert_eq!(bench.free(KEEPER), "");
    bench.scheduler.painted();
    assert_eq!(bench.orders(), "run to 1");
}

#[test]
fn slow_first_figures_hold_other_work_only_for_their_head_start() {
    let mut bench = Bench::with_all_started();
    bench.submit("means", Lane::First);
    bench.submit("run", Lane::Replication);
    bench.orders();
    assert_eq!(bench.sleep_until_alarm(), (HEAD_START, "run to 1".to_owned()));
}

#[test]
fn a_worker_with_cancelled_work_is_replaced_after_its_grace() {
    let mut bench = Bench::with_all_started();
    let old = bench.submit("old", Lane::Keeper);
    bench.orders();
    bench.now = 10.0;
    old.set(true);
    bench.submit("new", Lane::Keeper);
    assert_eq!(bench.orders(), "");
    let replaced = "stop 0, old Cancelled, start 0".to_owned();
    assert_eq!(bench.sleep_until_alarm(), (10.0 + GRACE, replaced));
    assert_eq!(bench.free(KEEPER), "new to 0");
}

#[test]
fn idle_workers_are_released_but_the_keeper_stays() {
    let mut bench = Bench::with_all_started();
    bench.orders();
    assert_eq!(bench.sleep_until_alarm(), (LONGEST_IDLE, "stop 1, stop 2".to_owned()));
    assert_eq!(bench.alarm, None);
}

#[test]
fn a_task_survives_one_crash_but_not_two() {
    let mut bench = Bench::with_all_started();
    bench.submit("run", Lane::Replication);
    bench.orders();
    assert_eq!(bench.crash(1), "stop 1, run to 2");
    assert_eq!(bench.crash(2), "stop 2, run CrashedTwice");
}

#[test]
fn workers_that_will_not_load_are_given_up_until_the_next_request() {
    let mut bench = Bench::new();
    bench.submit("gather", Lane::Keeper);
    bench.orders();
    assert_eq!(bench.crash(KEEPER), "stop 0, start 0");
    assert_eq!(bench.crash(KEEPER), "stop 0, start 0");
    assert_eq!(bench.crash(KEEPER), "stop 0, gather NoWorkerStarts");
    bench.submit("again", Lane::Keeper);
    assert_eq!(bench.orders(), "start 0");
}

#[test]
fn a_stream_of_edits_does_not_hold_the_charts_for_ever() {
    let mut bench = Bench::with_all_started();
    bench.submit("means", Lane::First);
    bench.submit("tail", Lane::Asked);
    let mut orders = bench.orders();
    while bench.now < HEAD_START + PAINTING {
        bench.now += 20.0;
        bench.submit("means", Lane::First);
        orders += &bench.free(KEEPER);
    }
    assert!(orders.contains("tail to 1"), "{orders}");
}

#[test]
fn out_of_view_the_keeper_computes_alone() {
    let mut bench = Bench::with_all_started();
    bench.submit("first run", Lane::Replication);
    assert_eq!(bench.orders(), "first run to 1");
    bench.scheduler.set_in_view(false);
    bench.submit("second run", Lane::Replication);
    bench.submit("third run", Lane::Replication);
    assert_eq!(bench.orders(), "second run to 0, stop 2");
    assert_eq!(bench.free(1), "stop 1");
    bench.scheduler.set_in_view(true);
    assert_eq!(bench.orders(), "start 1");
}

#[test]
fn the_keeper_finishes_a_cancelled_curve_rather_than_lose_the_simulation() {
    let mut bench = Bench::with_all_started();
    let curve = bench.submit("curve", Lane::Prompt);
    assert_eq!(bench.orders(), "curve to 0");
    let gather = bench.submit("gather", Lane::Keeper);
    curve.set(true);
    bench.orders();
    bench.now = 2.0 * GRACE;
    assert_eq!(bench.orders(), "");

    gather.set(true);
    bench.submit("means", Lane::First);
    bench.orders();
    assert_eq!(bench.sleep_until_alarm().1, "stop 0, curve Cancelled, start 0");
}

#[test]
fn while_the_user_types_simulations_leave_a_core_free() {
    let mut bench = Bench::with_all_started();
    bench.scheduler.expect_typing(0.0);
    bench.submit("first run", Lane::Replication);
    bench.submit("second run", Lane::Replication);
    assert_eq!(bench.orders(), "first run to 1");
    bench.submit("tail", Lane::Asked);
    assert_eq!(bench.orders(), "tail to 2");
    assert_eq!(bench.free(2), "");
    assert_eq!(bench.sleep_until_alarm(), (TYPING, "second run to 2".to_owned()));
}
