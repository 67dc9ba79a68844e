//! Runs a favourite method, and rivals beside it in case the structure misled.
//!
//! The winner is decided in steps, not in time, so the result is the same on any machine and with
//! any number of cores.

use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::time::Duration;

use fwa_model::{Error, Result};

use crate::budget::Pace;

/// A rival's step counts this many times, which bounds the memory and the time that it wastes.
const HANDICAP: u64 = 8;

/// The number of the runner that finishes first; the favourite is 0. `run` is given a runner's
/// number and its pace, and returns its steps. No rival starts, and no thread, until the favourite
/// has used up its head start.
pub fn race(
    runners: usize,
    head_start: u64,
    run: &(dyn Fn(usize, Pace) -> Result<u64> + Sync),
) -> Result<usize> {
    let (favourite_clock, best_finish) = (AtomicU64::new(0), AtomicU64::new(u64::MAX));
    let clock =
        |runner, steps: u64| if runner == 0 { steps } else { head_start + steps * HANDICAP };
    let may_still_win = |time| {
        if time > best_finish.load(SeqCst) {
            Err(Error::limit("another method won"))
        } else {
            Ok(())
        }
    };
    let finish = |runner, pace: Pace| {
        let steps = run(runner, pace)?;
        best_finish.fetch_min(clock(runner, steps), SeqCst);
        Ok((clock(runner, steps), runner))
    };
    let rival = |runner| {
        finish(runner, &|steps| {
            while clock(runner, steps) > favourite_clock.load(SeqCst) {
                std::thread::sleep(Duration::from_micros(200));
            }
            may_still_win(clock(runner, steps))
        })
    };
    std::thread::scope(|scope| {
        let rivals = std::sync::OnceLock::new();
        let start_rivals = || -> Vec<_> {
            let spawn =
                |runner| std::thread::Builder::new().spawn_scoped(scope, move || rival(runner));
            (1..runners).filter_map(|runner| spawn(runner).ok()).collect()
        };
        let release = Release(&favourite_clock);
        let mut best = finish(0, &|steps| {
            favourite_clock.fetch_max(steps, SeqCst);
            if steps > head_start {
                rivals.get_or_init(start_rivals);
            }
            may_still_win(steps)
        });
        drop(release);
        for rival in rivals.into_inner().into_iter().flatten() {
            let outcome = rival.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            if let Ok((time, _)) = &outcome
                && best.as_ref().ok().is_none_or(|(best, _)| time < best)
            {
                best = outcome;
            }
        }
        best.map(|(_, runner)| runner)
    })
}

/// Lets the rivals run on when the favourite ends, even if a user's semiring panicked in it.
struct Release<'a>(&'a AtomicU64);

impl Drop for Release<'_> {
    fn drop(&mut self) {
        self.0.store(u64::MAX, SeqCst);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The winner among runners that need these many steps, after a head start of 1,000.
    fn winner(steps: [u64; 2]) -> usize {
        let run = |runner: usize, pace: Pace| {
            assert!(runner == 0 || steps[0] > 1_000, "the rival started too soon");
            (1..=steps[runner]).step_by(7).try_for_each(pace).map(|()| steps[runner])
        };
        race(2, 1_000, &run).unwrap()
    }

    #[test]
    fn steps_decide_the_race() {
        assert_eq!(winner([1_000, 0]), 0);
        assert_eq!(winner([5_000, 499]), 1);
        assert_eq!(winner([5_000, 500]), 0);
    }

    #[test]
    fn the_winner_stops_a_runner_that_would_never_end() {
        assert_eq!(winner([u64::MAX, 100]), 1);
        assert_eq!(winner([5_000, u64::MAX]), 0);
    }
}
