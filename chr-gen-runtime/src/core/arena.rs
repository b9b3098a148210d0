//! Vectors indexed by typed ids.

use alloc::vec::Vec;
use core::hash::Hash;
use core::marker::PhantomData;
use core::ops::{Index, IndexMut};

use hashbrown::HashMap;

pub(crate) trait Id: Copy {
    fn new(index: usize) -> Self;
    fn index(self) -> usize;
}

/// Declares a `u32` newtype that indexes an [`Arena`].
macro_rules! id {
    ($(#[$doc:meta])* $vis:vis $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $vis struct $name(pub u32);

        impl $crate::core::Id for $name {
            #[inline]
            fn new(index: usize) -> Self {
                $name(u32::try_from(index).expect("fewer than 2^32 items of a kind"))
            }

            #[inline(always)]
            fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use id;

#[derive(Clone, Debug)]
pub(crate) struct Arena<I, T> {
    items: Vec<T>,
    id: PhantomData<I>,
}

impl<I: Id, T> Arena<I, T> {
    #[inline]
    pub fn push(&mut self, item: T) -> I {
        let id = self.next_id();
        self.items.push(item);
        id
    }

    /// The id that the next item will get.
    #[inline]
    pub fn next_id(&self) -> I {
        I::new(self.items.len())
    }

    /// Removes the items from `first` on.
    #[inline]
    pub fn truncate(&mut self, first: I) {
        if first.index() < self.items.len() {
            self.items.truncate(first.index());
        }
    }

    #[inline(always)]
    pub fn get(&self, id: I) -> Option<&T> {
        self.items.get(id.index())
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &T> {
        self.items.iter()
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = I> + use<I, T> {
        (0..self.items.len()).map(I::new)
    }
}

impl<I, T> Default for Arena<I, T> {
    fn default() -> Self {
        Arena { items: Vec::new(), id: PhantomData }
    }
}

impl<I: Id, T> Index<I> for Arena<I, T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, id: I) -> &T {
        &self.items[id.index()]
    }
}

impl<I: Id, T> IndexMut<I> for Arena<I, T> {
    #[inline(always)]
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.items[id.index()]
    }
}

/// Gives each distinct item one id.
#[derive(Clone)]
pub(crate) struct Interner<I, T> {
    pub items: Arena<I, T>,
    pub ids: HashMap<T, I>,
}

impl<I, T> Default for Interner<I, T> {
    fn default() -> Self {
        Interner { items: Arena::default(), ids: HashMap::new() }
    }
}

impl<I: Id, T: Clone + Eq + Hash> Interner<I, T> {
    /// Adds an item that has no id yet.
    pub fn add(&mut self, item: T) -> I {
        let id = self.items.push(item.clone());
        self.ids.insert(item, id);
        id
    }

    pub fn intern(&mut self, item: T) -> I {
        self.ids.get(&item).copied().unwrap_or_else(|| self.add(item))
    }

    /// Forgets the items from `first` on.
    #[inline]
    pub fn truncate(&mut self, first: I) {
        if first.index() < self.items.items.len() {
            self.items.items.drain(first.index()..).for_each(|item| _ = self.ids.remove(&item));
        }
    }
}
