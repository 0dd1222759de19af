//! Many short lists in one allocation.

/// A list for each number below some count.
pub(super) struct Lists<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Ord> Lists<T> {
    /// Each item goes in the list of its number. The lists are sorted, and have no repeats.
    pub fn new(count: usize, mut entries: Vec<(u32, T)>) -> Self {
        entries.sort_unstable();
        entries.dedup();
        let mut starts = vec![0; count + 1];
        entries.iter().for_each(|&(number, _)| starts[number as usize + 1] += 1);
        (0..count).for_each(|number| starts[number + 1] += starts[number]);
        Self { starts, items: entries.into_iter().map(|(_, item)| item).collect() }
    }

    /// It is empty for a number beyond the count.
    pub fn get(&self, number: usize) -> &[T] {
        match self.starts.get(number..number + 2) {
            Some(&[start, end]) => &self.items[start as usize..end as usize],
            _ => &[],
        }
    }
}
