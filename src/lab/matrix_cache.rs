//! A family, with the matrices that it has given so far. One of 1024 rows takes about a second.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use crate::Result;
use crate::matrix::{Matrix, Transform};
use crate::tasks::lock;

/// Inputs of many sizes are not to fill the memory.
const MOST_KEPT: usize = 6;

/// Its own lock lets other sizes be generated meanwhile.
type Slot = Arc<Mutex<Option<Arc<Matrix>>>>;

#[derive(Debug)]
pub(super) struct MatrixCache {
    transform: Transform,
    slots: Mutex<BTreeMap<usize, Slot>>,
}

impl MatrixCache {
    pub fn new(transform: &Transform) -> Self {
        Self { transform: transform.clone(), slots: Mutex::default() }
    }

    pub fn get(&self, size: usize) -> Result<Arc<Matrix>> {
        let slot = self.slot(size);
        let mut kept = lock(&slot);
        let matrix = match kept.take() {
            Some(matrix) => matrix,
            None => Arc::new(self.transform.members(size)?.swap_remove(0)),
        };
        Ok(Arc::clone(kept.insert(matrix)))
    }

    fn slot(&self, size: usize) -> Slot {
        let mut slots = lock(&self.slots);
        if slots.len() >= MOST_KEPT && !slots.contains_key(&size) {
            slots.clear();
        }
        Arc::clone(slots.entry(size).or_default())
    }
}
