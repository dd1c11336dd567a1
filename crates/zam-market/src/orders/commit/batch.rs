//! Applies a batch of commands in one transaction.

use std::sync::Arc;
use std::time::Duration;

use zam_core::Clock;
use zam_store::{Batch, Result, Tx};

use super::admit::admit;
use super::advance::{claim, defer, finish};
use super::unit_of_work::UnitOfWork;
use super::{Command, CommandResult};
use crate::Rules;
use crate::metrics::Metrics;
use crate::orders::state::Ending;

pub(in crate::orders) struct OrderBatch {
    pub clock: Clock,
    pub rules: Rules,
    pub metrics: Arc<Metrics>,
}

impl Batch for OrderBatch {
    const NAME: &'static str = "orders";
    type Item = Command;
    type Output = CommandResult;

    fn apply(&self, tx: &mut Tx<'_>, commands: &[Command]) -> Result<Vec<CommandResult>> {
        let mut work = UnitOfWork::begin(tx, commands, &self.clock)?;
        let mut queue: Vec<_> = commands.iter().enumerate().collect();
        queue.sort_by_key(|(_, command)| rank(command));
        let mut results = Vec::with_capacity(commands.len());
        for (position, command) in queue {
            let decided = match command {
                Command::Finish(ending) => Ok(finish(&mut work, ending)?),
                Command::Claim(asked) => claim(&mut work, asked, &self.rules),
                Command::Defer(deferral) => Ok(defer(&mut work, deferral)),
                Command::Admit(new) => admit(&mut work, new, &self.rules),
            };
            results.push((position, decided.unwrap_or_else(CommandResult::Refused)));
        }
        work.save(tx)?;
        results.sort_by_key(|(position, _)| *position);
        Ok(results.into_iter().map(|(_, result)| result).collect())
    }

    fn committed(&self, commands: usize, time: Duration) {
        self.metrics.batch_steps.observe(commands as f64);
        self.metrics.commit_seconds.observe(time.as_secs_f64());
    }
}

/// Completions go first, so that a result wins over a failure of the same order. Admissions go last, so that they can
/// use the money that the endings free. In this sequence no order can change twice in one batch.
fn rank(command: &Command) -> u8 {
    match command {
        Command::Finish(ending) if ending.is_completion() => 0,
        Command::Finish(_) => 1,
        Command::Claim(_) | Command::Defer(_) => 2,
        Command::Admit(_) => 3,
    }
}

/// Ends orders inside the caller's transaction, which must hold no locks but those of their buyers.
pub(in crate::orders) fn finish_all(tx: &mut Tx<'_>, endings: Vec<Ending>, clock: &Clock) -> Result<()> {
    let endings: Vec<_> = endings.into_iter().map(Arc::new).collect();
    let commands: Vec<_> = endings.iter().cloned().map(Command::Finish).collect();
    let mut work = UnitOfWork::begin(tx, &commands, clock)?;
    endings.iter().try_for_each(|ending| finish(&mut work, ending).map(drop))?;
    work.save(tx)
}
