//! Typed handles on Leptos's signals, with the names and methods of its own.
//!
//! Leptos compiles a signal's machinery anew for each type that it holds, at some kilobytes a time. These
//! all hold one erased type. A read shares the value, and holds no lock while it is used.

use std::{any::Any, marker::PhantomData, sync::Arc};

use leptos::prelude::{self as graph, Get, GetValue, Set, SetValue, untrack};

/// What a signal can hold.
pub trait Held: Any + Send + Sync {}

impl<T: Any + Send + Sync> Held for T {}

type Erased = Arc<dyn Any + Send + Sync>;

fn typed<T: Held>(value: &Erased) -> &T {
    value.downcast_ref().expect("a handle has the type of its value")
}

/// Declares a `Copy` handle to a `T`.
macro_rules! handle {
    ($(#[$doc:meta])* $name:ident($inner:ty)) => {
        $(#[$doc])*
        pub struct $name<T>($inner, PhantomData<fn() -> T>);

        impl<T> Copy for $name<T> {}

        impl<T> Clone for $name<T> {
            fn clone(&self) -> Self {
                *self
            }
        }
    };
}

/// Gives a handle its tracked and untracked reads.
macro_rules! reads {
    ($name:ident) => {
        impl<T: Held> $name<T> {
            pub fn with<U>(&self, read: impl FnOnce(&T) -> U) -> U {
                read(typed(&self.0.get()))
            }

            pub fn with_untracked<U>(&self, read: impl FnOnce(&T) -> U) -> U {
                read(typed(&untracked(&|| self.0.get())))
            }

            pub fn get(&self) -> T
            where
                T: Clone,
            {
                self.with(T::clone)
            }

            pub fn get_untracked(&self) -> T
            where
                T: Clone,
            {
                self.with_untracked(T::clone)
            }

            /// Makes the running effect or memo depend on it.
            pub fn track(&self) {
                self.0.get();
            }
        }

        impl<T: Held + Clone> From<$name<T>> for Signal<T> {
            fn from(source: $name<T>) -> Self {
                Self::derive(move || source.get())
            }
        }
    };
}

#[inline(never)]
fn untracked(read: &dyn Fn() -> Erased) -> Erased {
    untrack(read)
}

handle! {
    /// A value that can be set. Setting it after its view has gone does nothing.
    RwSignal(graph::RwSignal<Erased>)
}
reads!(RwSignal);

impl<T: Held> RwSignal<T> {
    pub fn new(value: T) -> Self {
        Self(graph::RwSignal::new(Arc::new(value)), PhantomData)
    }

    pub fn set(&self, value: T) {
        self.0.try_set(Arc::new(value));
    }

    pub fn update(&self, change: impl FnOnce(&mut T))
    where
        T: Clone,
    {
        if let Some(old) = graph::GetUntracked::try_get_untracked(&self.0) {
            let mut value = typed::<T>(&old).clone();
            change(&mut value);
            self.set(value);
        }
    }
}

impl<T: Held + Default> Default for RwSignal<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

handle! {
    /// A value that is computed from others, and tells its readers only when it comes out different.
    Memo(graph::Memo<Erased>)
}
reads!(Memo);

impl<T: Held + PartialEq> Memo<T> {
    /// `compute` is given the value before.
    pub fn new(compute: impl Fn(Option<&T>) -> T + Send + Sync + 'static) -> Self {
        let compute = move |before: Option<&Erased>| Arc::new(compute(before.map(typed))) as Erased;
        Self(erased_memo(Box::new(compute), |a, b| typed::<T>(a) == typed::<T>(b)), PhantomData)
    }
}

type Compute = Box<dyn Fn(Option<&Erased>) -> Erased + Send + Sync>;

#[inline(never)]
fn erased_memo(compute: Compute, same: fn(&Erased, &Erased) -> bool) -> graph::Memo<Erased> {
    graph::Memo::new_owning(move |before: Option<Erased>| {
        let now = compute(before.as_ref());
        let changed = before.is_none_or(|before| !same(&before, &now));
        (now, changed)
    })
}

handle! {
    /// A value that lasts as long as its view, and that nothing depends on.
    StoredValue(graph::StoredValue<Erased>)
}

impl<T: Held> StoredValue<T> {
    pub fn new(value: T) -> Self {
        Self(graph::StoredValue::new(Arc::new(value)), PhantomData)
    }

    pub fn with_value<U>(&self, read: impl FnOnce(&T) -> U) -> U {
        read(typed(&self.0.get_value()))
    }

    /// `None` once its view has gone.
    pub fn try_with_value<U>(&self, read: impl FnOnce(&T) -> U) -> Option<U> {
        Some(read(typed(&self.0.try_get_value()?)))
    }

    pub fn set_value(&self, value: T) {
        self.0.try_set_value(Arc::new(value));
    }
}

impl<T: Held + Clone> StoredValue<T> {
    pub fn get_value(&self) -> T {
        self.with_value(T::clone)
    }

    pub fn update_value(&self, change: impl FnOnce(&mut T)) {
        if let Some(mut value) = self.try_with_value(T::clone) {
            change(&mut value);
            self.set_value(value);
        }
    }
}

impl<T: Held + Default> Default for StoredValue<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

handle! {
    /// A value that is computed at each read.
    Signal(StoredValue<Box<dyn Fn() -> T + Send + Sync>>)
}

impl<T: Held> Signal<T> {
    pub fn derive(compute: impl Fn() -> T + Send + Sync + 'static) -> Self {
        Self(StoredValue::new(Box::new(compute)), PhantomData)
    }

    pub fn stored(value: T) -> Self
    where
        T: Clone,
    {
        Self::derive(move || value.clone())
    }

    pub fn get(&self) -> T {
        self.0.with_value(|compute| compute())
    }

    pub fn get_untracked(&self) -> T {
        untrack(|| self.get())
    }
}

/// As [`StoredValue`], for the browser's objects, which cannot be sent between threads.
pub type LocalValue<T> = graph::StoredValue<T, graph::LocalStorage>;
