//! Storage whose places are used again, so that memory follows what is present.

use std::ops::{Index, IndexMut};

const STALE: &str = "a handle outlived its value";

/// Refers to one value of a slab, and to nothing once that is removed.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Handle {
    index: u32,
    generation: u32,
}

struct Place<T> {
    /// The number of values that it has had before.
    generation: u32,
    value: T,
}

pub struct Slab<T> {
    places: Vec<Place<T>>,
    free: Vec<u32>,
}

impl<T: Copy> Slab<T> {
    pub fn new() -> Self {
        Self { places: Vec::new(), free: Vec::new() }
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.places.len() - self.free.len()
    }

    #[inline(always)]
    pub fn insert(&mut self, value: T) -> Handle {
        let Some(index) = self.free.pop() else {
            self.places.push(Place { generation: 0, value });
            return Handle { index: self.places.len() as u32 - 1, generation: 0 };
        };
        let place = &mut self.places[index as usize];
        place.value = value;
        Handle { index, generation: place.generation }
    }

    #[inline(always)]
    pub fn get(&self, handle: Handle) -> Option<&T> {
        let Place { generation, value } = &self.places[handle.index as usize];
        (*generation == handle.generation).then_some(value)
    }

    #[inline(always)]
    pub fn get_mut(&mut self, handle: Handle) -> Option<&mut T> {
        let Place { generation, value } = &mut self.places[handle.index as usize];
        (*generation == handle.generation).then_some(value)
    }

    /// Removes a value that is there.
    #[inline(always)]
    pub fn remove(&mut self, handle: Handle) -> T {
        let Place { generation, value } = &mut self.places[handle.index as usize];
        assert!(*generation == handle.generation, "{STALE}");
        *generation = generation.wrapping_add(1);
        self.free.push(handle.index);
        *value
    }
}

/// For a value that is known to be there.
impl<T: Copy> Index<Handle> for Slab<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, handle: Handle) -> &T {
        self.get(handle).expect(STALE)
    }
}

impl<T: Copy> IndexMut<Handle> for Slab<T> {
    #[inline(always)]
    fn index_mut(&mut self, handle: Handle) -> &mut T {
        self.get_mut(handle).expect(STALE)
    }
}
