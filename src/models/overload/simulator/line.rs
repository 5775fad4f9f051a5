//! Jobs in order of arrival.

/// One attempt of a request.
#[derive(Clone, Copy, Default)]
pub struct Job {
    pub arrival: f64,
    pub service: f64,
    /// Its patience or deadline, as a length of time.
    pub limit: f64,
    /// Its place in the order of arrival. It wraps around.
    pub number: u32,
    /// Where its client keeps track of it.
    pub slot: u32,
}

/// A ring of jobs. Unlike a `VecDeque` it is always inlined and returns no `Option`, so that a job stays
/// in registers on its way in and out. Only take from one that is not empty.
pub struct Line {
    /// Its length is a power of two.
    ring: Vec<Job>,
    first: usize,
    pub count: usize,
}

impl Line {
    pub fn new() -> Self {
        Self { ring: vec![Job::default(); 16], first: 0, count: 0 }
    }

    #[inline(always)]
    fn place(&mut self, position: usize) -> &mut Job {
        let index = (self.first + position) & (self.ring.len() - 1);
        &mut self.ring[index]
    }

    /// When the oldest job arrived; infinite if there is none.
    #[inline(always)]
    pub fn since(&self) -> f64 {
        std::hint::select_unpredictable(
            self.count > 0,
            self.ring[self.first].arrival,
            f64::INFINITY,
        )
    }

    #[inline(always)]
    pub fn push(&mut self, job: Job) {
        if self.count == self.ring.len() {
            self.grow();
        }
        *self.place(self.count) = job;
        self.count += 1;
    }

    #[cold]
    fn grow(&mut self) {
        self.ring.extend_from_within(..);
    }

    #[inline(always)]
    pub fn take_oldest(&mut self) -> Job {
        let job = self.ring[self.first];
        self.first = (self.first + 1) & (self.ring.len() - 1);
        self.count -= 1;
        job
    }

    #[inline(always)]
    pub fn take_newest(&mut self) -> Job {
        self.count -= 1;
        *self.place(self.count)
    }
}
