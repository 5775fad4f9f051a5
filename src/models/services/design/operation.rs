//! What a service does for one kind of call.

use std::ops::{Index, IndexMut, Range};

use crate::distribution::Distribution;

/// A service's operations share its replicas' servers, queues and CPUs.
#[derive(Clone, Debug)]
pub struct Operation {
    pub work: Distribution,
    /// Its part of the design's calls.
    pub calls: Range<usize>,
    pub errors: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OperationId {
    /// The number of its service.
    pub service: usize,
    /// Its number among the operations of all services.
    pub number: usize,
}

/// One value for each operation of a design.
#[derive(Clone, Debug)]
pub struct ByOperation<T>(pub Vec<T>);

impl<T> ByOperation<T> {
    pub fn map<U>(&self, f: impl FnMut(&T) -> U) -> ByOperation<U> {
        ByOperation(self.0.iter().map(f).collect())
    }
}

impl<T> Index<OperationId> for ByOperation<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, id: OperationId) -> &T {
        &self.0[id.number]
    }
}

impl<T> IndexMut<OperationId> for ByOperation<T> {
    fn index_mut(&mut self, id: OperationId) -> &mut T {
        &mut self.0[id.number]
    }
}
