//! Storage whose places are used again, so that memory follows what is present.

use std::ops::{Index, IndexMut};

/// Refers to one value of a slab, and to nothing once that is removed.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Handle {
    index: u32,
    generation: u32,
}

pub struct Slab<T> {
    /// Each value, with the number of values that its place has had before.
    places: Vec<(u32, T)>,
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
            self.places.push((0, value));
            return Handle { index: self.places.len() as u32 - 1, generation: 0 };
        };
        let place = &mut self.places[index as usize];
        place.1 = value;
        Handle { index, generation: place.0 }
    }

    #[inline(always)]
    pub fn get(&self, handle: Handle) -> Option<&T> {
        let (generation, value) = &self.places[handle.index as usize];
        (*generation == handle.generation).then_some(value)
    }

    #[inline(always)]
    pub fn get_mut(&mut self, handle: Handle) -> Option<&mut T> {
        let (generation, value) = &mut self.places[handle.index as usize];
        (*generation == handle.generation).then_some(value)
    }

    /// Removes a value that is there.
    #[inline(always)]
    pub fn remove(&mut self, handle: Handle) -> T {
        let (generation, value) = &mut self.places[handle.index as usize];
        debug_assert_eq!(*generation, handle.generation);
        *generation = generation.wrapping_add(1);
        self.free.push(handle.index);
        *value
    }
}

/// For a value that is known to be there.
impl<T> Index<Handle> for Slab<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, handle: Handle) -> &T {
        debug_assert_eq!(self.places[handle.index as usize].0, handle.generation);
        &self.places[handle.index as usize].1
    }
}

impl<T> IndexMut<Handle> for Slab<T> {
    #[inline(always)]
    fn index_mut(&mut self, handle: Handle) -> &mut T {
        debug_assert_eq!(self.places[handle.index as usize].0, handle.generation);
        &mut self.places[handle.index as usize].1
    }
}
