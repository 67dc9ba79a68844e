//! Counts work in steps, and looks at the limits every so often.

use std::cell::Cell;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use fwa_model::{Error, Limits, Result};

const STEPS_BETWEEN_CHECKS: u64 = 1 << 12;

/// Told the steps taken so far; an error ends the work.
pub type Pace<'a> = &'a (dyn Fn(u64) -> Result<()> + Sync);

/// A step is about one visit to a diagram node. Steps do not depend on the machine, so what is
/// decided by them is the same in every run.
pub struct Budget<'a> {
    limits: &'a Limits,
    phase: &'static str,
    steps: Cell<u64>,
    next_check: Cell<u64>,
    allowance: u64,
    pace: Option<Pace<'a>>,
}

impl<'a> Budget<'a> {
    pub fn new(limits: &'a Limits, phase: &'static str) -> Self {
        let next_check = Cell::new(STEPS_BETWEEN_CHECKS);
        Self { limits, phase, steps: Cell::new(0), next_check, allowance: u64::MAX, pace: None }
    }

    pub fn paced(self, pace: Pace<'a>) -> Self {
        Self { pace: Some(pace), ..self }
    }

    pub fn steps(&self) -> u64 {
        self.steps.get()
    }

    /// Runs `work` with a budget of its own; `None` if it needs more than `allowance` steps.
    pub fn attempt<T>(
        &self,
        allowance: u64,
        work: impl FnOnce(&Budget) -> Result<T>,
    ) -> Result<Option<T>> {
        let inner = Self { allowance, ..Self::new(self.limits, self.phase) };
        match work(&inner) {
            Err(_) if inner.steps() > allowance => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    /// Runs `work` for sides 0 and 1, as [`both`] does, on diagrams of so many `levels`. Each counts
    /// its own steps, so neither depends on how far the other has come. If one fails, both stop.
    pub fn fork<T: Send>(
        &self,
        large: bool,
        levels: usize,
        work: impl Fn(usize, &Budget) -> Result<T> + Sync,
    ) -> Result<[T; 2]> {
        let (limits, phase, pace, before) = (self.limits, self.phase, self.pace, self.steps());
        let (clocks, failure) = ([const { AtomicU64::new(0) }; 2], OnceLock::<Error>::new());
        let spent = || clocks[0].load(Relaxed) + clocks[1].load(Relaxed);
        let side = |side: usize| {
            let pace = |steps| {
                clocks[side].store(steps, Relaxed);
                failure.get().cloned().map_or(Ok(()), Err)?;
                pace.map_or(Ok(()), |pace| pace(before + spent()))
            };
            let budget = Budget::new(limits, phase).paced(&pace);
            let outcome = work(side, &budget);
            clocks[side].store(budget.steps(), Relaxed);
            outcome.map_err(|error| failure.get_or_init(|| error).clone())
        };
        let sides = both(large, || side(0), || deep(levels, || side(1)))?;
        self.spend(spent() as usize).map(|()| sides.into())
    }

    #[inline]
    pub fn spend(&self, steps: usize) -> Result<()> {
        self.steps.set(self.steps.get() + steps as u64);
        if self.steps.get() < self.next_check.get() { Ok(()) } else { self.check() }
    }

    #[cold]
    fn check(&self) -> Result<()> {
        self.next_check.set(self.steps() + STEPS_BETWEEN_CHECKS);
        if self.steps() > self.allowance {
            return Err(Error::limit("out of steps"));
        }
        self.pace.map_or(Ok(()), |pace| pace(self.steps()))?;
        self.limits.check(self.phase)
    }

    /// Makes a large allocation, so that a lack of memory is an error and not an abort.
    #[cold]
    pub fn allocate<E>(&self, bytes: usize, grow: impl FnOnce() -> Result<(), E>) -> Result<()> {
        self.limits.reserve(self.phase, bytes)?;
        grow().map_err(|_| Error::limit(format!("the memory ran out while {}", self.phase)))
    }
}

/// Asking the system takes as long as solving a small model, so it is asked once.
pub fn cores() -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    *CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from))
}

/// Runs two pieces of work, side by side if they are `large` and a thread is to be had.
pub fn both<A, B: Send>(
    large: bool,
    first: impl FnOnce() -> Result<A>,
    second: impl Fn() -> Result<B> + Sync,
) -> Result<(A, B)> {
    std::thread::scope(|scope| {
        let thread = large.then(|| std::thread::Builder::new().spawn_scoped(scope, &second));
        let first = first()?;
        let second = match thread {
            Some(Ok(thread)) => {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            }
            _ => second(),
        };
        Ok((first, second?))
    })
}

/// Runs `work` with enough stack to recurse through a diagram of this many levels.
pub fn deep<T: Send>(levels: usize, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let (mut work, mut outcome) = (Some(work), None);
    with_stack(levels, &mut || outcome = work.take().map(|work| work()));
    outcome.unwrap_or_else(|| Err(Error::limit("there is no memory for a deeper stack")))
}

fn with_stack(levels: usize, work: &mut (dyn FnMut() + Send)) {
    const FITS_ANY_STACK: usize = 400;
    const BYTES_A_LEVEL: usize = 4096;
    if levels <= FITS_ANY_STACK {
        return work();
    }
    let thread = std::thread::Builder::new().stack_size((2 << 20) + levels * BYTES_A_LEVEL);
    std::thread::scope(|scope| _ = thread.spawn_scoped(scope, work));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fork_adds_up_the_steps_of_its_sides_and_reports_them() {
        for large in [false, true] {
            let (limits, clock) = (Limits::default(), AtomicU64::new(0));
            let pace = |steps| {
                clock.fetch_max(steps, Relaxed);
                Ok(())
            };
            let budget = Budget::new(&limits, "testing").paced(&pace);
            budget.spend(7).unwrap();
            let sides = budget.fork(large, 0, |side, budget| {
                budget.spend([10_000, 30][side]).map(|()| budget.steps())
            });
            assert_eq!(sides.unwrap(), [10_000, 30]);
            assert_eq!((budget.steps(), clock.load(Relaxed)), (10_037, 10_037));
        }
    }

    #[test]
    fn a_side_that_fails_stops_one_that_would_never_end() {
        let limits = Limits::default();
        for failing in [0, 1] {
            let outcome = Budget::new(&limits, "testing").fork::<()>(true, 0, |side, budget| {
                if side == failing {
                    return Err(Error::limit("the cause"));
                }
                loop {
                    budget.spend(1)?;
                }
            });
            assert_eq!(outcome.unwrap_err(), Error::limit("the cause"));
        }
    }
}
