//! A limit on work that is counted in steps, so that an answer does not depend on the machine's speed.

/// The work was given up, since it would take more than it is allowed.
#[derive(Debug)]
pub(crate) struct OverBudget;

pub(crate) struct Budget {
    left: u64,
}

impl Budget {
    pub(crate) fn new(steps: u64) -> Self {
        Self { left: steps }
    }

    /// Pays for work that is still to do. If it cannot, the steps stay for something cheaper.
    pub(crate) fn afford(&mut self, steps: u64) -> Result<(), OverBudget> {
        self.left = self.left.checked_sub(steps).ok_or(OverBudget)?;
        Ok(())
    }

    /// Pays for work that is done anyway, as far as the steps go.
    pub(crate) fn spend(&mut self, steps: u64) {
        self.left = self.left.saturating_sub(steps);
    }

    pub(crate) fn is_spent(&self) -> bool {
        self.left == 0
    }

    /// Does some work on at most `most` of the steps.
    pub(crate) fn with_at_most<T>(&mut self, most: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        let mut share = Self::new(most.min(self.left));
        self.left -= share.left;
        let result = work(&mut share);
        self.left += share.left;
        result
    }
}
