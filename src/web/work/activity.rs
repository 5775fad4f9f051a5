//! A computation that a newer one replaces, and that the user can stop.

use futures::{FutureExt, future::LocalBoxFuture};
use leptos::{prelude::*, task::spawn_local};

use super::pool::{Failure, Job};
use crate::{
    input::Error,
    web::{dom, widgets::effect},
};

/// How long typing must pause before anything is simulated, in milliseconds.
pub const PAUSE: i32 = 250;
/// How long work may go on although its input has been edited, in milliseconds.
pub const YOUTH: f64 = 100.0;

/// Which work may finish although its input has changed. Without that, nothing would ever finish while a
/// slider is dragged.
pub struct Pace<T> {
    /// The most milliseconds since it began.
    pub youth: f64,
    /// Its input is like the new one.
    pub is_akin: fn(&T, &T) -> bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Status {
    Running,
    Done,
    Stopped,
    Failed(Error),
}

#[derive(Clone, Copy)]
pub struct Activity {
    job: StoredValue<Job>,
    pub status: RwSignal<Status>,
    /// How much of it is done, from 0 to 1.
    pub share: RwSignal<f64>,
}

impl Activity {
    /// An activity that ends with the view that makes it.
    pub fn new() -> Self {
        let job = StoredValue::new(Job::default());
        on_cleanup(move || _ = job.try_with_value(Job::cancel));
        Self { job, status: RwSignal::new(Status::Done), share: RwSignal::new(0.0) }
    }

    /// Cancels what was running, and runs `work`.
    pub fn start<F: Future<Output = Result<(), Failure>> + 'static>(
        self,
        work: impl FnOnce(Job) -> F,
    ) {
        self.job.with_value(Job::cancel);
        let job = Job::default();
        self.job.set_value(job.clone());
        self.status.set(Status::Running);
        self.share.set(0.0);
        self.drive(job.clone(), Box::pin(work(job)));
    }

    fn drive(self, job: Job, mut work: LocalBoxFuture<'static, Result<(), Failure>>) {
        // A spawned task starts after every view has caught up. The workers can use that time.
        let first = untrack(|| work.as_mut().now_or_never());
        spawn_local(async move {
            let outcome = match first {
                Some(outcome) => outcome,
                None if job.is_cancelled() => Ok(()),
                None => work.await,
            };
            if !job.is_cancelled() {
                // Whatever else runs under this job has no more purpose.
                job.cancel();
                self.status.set(
                    outcome
                        .err()
                        .and_then(Failure::into_error)
                        .map_or(Status::Done, Status::Failed),
                );
            }
        });
    }

    /// Cancels what was running, because it is no longer needed.
    pub fn clear(self) {
        self.job.with_value(Job::cancel);
        self.status.set(Status::Done);
    }

    pub fn stop(self) {
        if untrack(|| self.is_running()) {
            self.job.with_value(Job::cancel);
            self.status.set(Status::Stopped);
        }
    }

    pub fn is_running(self) -> bool {
        self.status.with(|status| *status == Status::Running)
    }

    pub fn error(self) -> Option<Error> {
        if let Status::Failed(error) = self.status.get() { Some(error) } else { None }
    }

    /// The message of an error that names no field of a scenario.
    pub fn failure(self) -> Option<String> {
        self.error().map(|error| error.to_string())
    }

    /// Runs `work` whenever `input` changes, and again on `resume` if it had not ended well.
    pub fn follow<
        T: Clone + PartialEq + Send + Sync + 'static,
        F: Future<Output = Result<(), Failure>> + 'static,
    >(
        self,
        input: Memo<Option<T>>,
        resume: Trigger,
        work: impl Fn(T, Job) -> F + 'static,
    ) {
        self.follow_paced(input, resume, Pace { youth: 0.0, is_akin: |_, _| false }, work);
    }

    /// As [`Self::follow`], but young work may finish first.
    pub fn follow_paced<
        T: Clone + PartialEq + Send + Sync + 'static,
        F: Future<Output = Result<(), Failure>> + 'static,
    >(
        self,
        input: Memo<Option<T>>,
        resume: Trigger,
        Pace { youth, is_akin }: Pace<T>,
        work: impl Fn(T, Job) -> F + 'static,
    ) {
        let mut before = None;
        let mut began = 0.0;
        let overdue = Trigger::new();
        effect(move || {
            resume.track();
            let now = input.get();
            let unfinished = self
                .status
                .with_untracked(|status| matches!(status, Status::Stopped | Status::Failed(_)));
            let left = began + youth - dom::now();
            match (&before, now.clone()) {
                (Some(before), _) if *before == now && !unfinished => {}
                (Some(Some(old)), Some(new))
                    if left > 0.0 && is_akin(old, &new) && untrack(|| self.is_running()) =>
                {
                    self.status.track();
                    overdue.track();
                    return dom::after(left as u64 + 1, move || overdue.notify());
                }
                (_, Some(input)) => {
                    began = dom::now();
                    untrack(|| self.start(|job| work(input, job)));
                }
                (_, None) => self.clear(),
            }
            before = Some(now);
        });
    }
}

/// An edit starts its activities in no set order. This waits until all have made their first request.
pub async fn let_means_go_first() {
    dom::sleep(0).await;
}

/// Makes work that was slow last time wait until the typing pauses. Chromium lets a dismissed worker run on
/// for two seconds, so slow work that starts with every keystroke would soon fill all the cores.
#[derive(Clone, Copy)]
pub struct Debounce {
    longest_wait: f64,
    /// The milliseconds that the work took, or had taken when it was called off. `None` before the first time.
    took: StoredValue<Option<f64>>,
}

impl Debounce {
    /// The longest wait, in milliseconds, for what the user reads first, and for a study beside it.
    pub const ANSWER: f64 = 300.0;
    pub const STUDY: f64 = 1000.0;
    /// Work waits only if it took more than this share of that.
    const SLOW: f64 = 1.0 / 3.0;
    /// The milliseconds that may have gone on loading a worker, the first time.
    const LOADING: f64 = 700.0;

    pub fn up_to(longest_wait: f64) -> Self {
        Self { longest_wait, took: StoredValue::default() }
    }

    /// The next work is of another kind, and starts at once.
    pub fn forget(self) {
        self.took.update_value(|took| *took = took.map(|_| 0.0));
    }

    /// Waits as long as the `work` took last time, and then does it.
    pub async fn run<T>(
        self,
        work: impl Future<Output = Result<T, Failure>>,
    ) -> Result<T, Failure> {
        let before = self.took.get_value();
        if let Some(took) = before.filter(|&took| took > Self::SLOW * self.longest_wait) {
            dom::sleep(took.min(self.longest_wait) as i32).await;
        }
        let start = dom::now() + if before.is_none() { Self::LOADING } else { 0.0 };
        let outcome = work.await;
        let took = dom::now() - start;
        let is_cut_short = matches!(outcome, Err(Failure::Cancelled));
        self.took.try_update_value(|known| {
            *known = Some(known.filter(|_| is_cut_short).map_or(took, |known| known.max(took)));
        });
        outcome
    }
}
