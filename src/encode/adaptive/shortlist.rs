//! Keeping the few options that are worth a closer look.

/// The few cheapest of some options, cheapest first.
#[derive(Clone, Copy)]
pub(super) struct Shortlist<T> {
    entries: [(f32, T); 4],
}

impl<T: Copy + Default> Shortlist<T> {
    pub fn new() -> Self {
        Self { entries: [(f32::INFINITY, T::default()); _] }
    }

    #[inline]
    pub fn offer(&mut self, cost: f32, option: T) {
        let mut entry = (cost, option);
        for other in &mut self.entries {
            if cost < other.0 {
                std::mem::swap(other, &mut entry);
            }
        }
    }

    /// Puts an option in front, as cheap as the cheapest.
    pub fn promote(&mut self, option: T)
    where
        T: PartialEq,
    {
        let place = self.entries.iter().position(|entry| entry.1 == option).unwrap_or(self.entries.len() - 1);
        self.entries[place] = (self.entries[0].0, option);
        self.entries[..=place].rotate_right(1);
    }

    pub fn best(&self) -> (f32, T) {
        self.entries[0]
    }

    pub fn has(&self, is_wanted: impl Fn(&T) -> bool) -> bool {
        self.entries.iter().any(|entry| entry.0.is_finite() && is_wanted(&entry.1))
    }

    /// Up to `count` options.
    pub fn first(self, count: usize) -> impl DoubleEndedIterator<Item = T> {
        self.entries.into_iter().take(count).filter(|entry| entry.0.is_finite()).map(|entry| entry.1)
    }

    /// Up to `count` options, within `tolerance` square roots of the cheapest.
    pub fn leaders(self, count: usize, tolerance: f32) -> impl Iterator<Item = T> {
        let limit = self.entries[0].0 + tolerance * self.entries[0].0.sqrt();
        self.entries.into_iter().take(count).take_while(move |entry| entry.0 <= limit).map(|entry| entry.1)
    }
}
